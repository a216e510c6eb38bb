#pragma once

#include "rastile/material.hpp"

namespace rastile::detail {

/// A material's numbers as shading needs them: in linear light, within range, with nothing left to derive.
struct LinearMaterial {
    /// An sRGB 0.5, the specular colour that exporters give an ordinary surface.
    static constexpr float ordinary_specular = 0.214F;
    LinearMaterial() = default;
    /// Refers to `material`, which must outlive it.
    explicit LinearMaterial(const Material& material);

    const Material* source = nullptr;
    glm::vec3 color{}, specular{}, emissive{};
    float shininess = 0, roughness = 0, metallic = 0, opacity = 1;
    float sheen = 1;  ///< The share of an ordinary dielectric's reflection that it has.

    bool is_mirror = false;       ///< A metal that is described by its specular colour alone.
    bool color_cuts_out = false;  ///< The colour map has holes.
    bool opacity_cuts_out = false;
    bool opacity_blends = false;  ///< The opacity map is graded.

    bool is_translucent() const { return opacity < 1 || opacity_blends; }
    bool is_solid() const { return !is_translucent() && !color_cuts_out && !opacity_cuts_out; }
};

}  // namespace rastile::detail
