#pragma once

#include <algorithm>
#include <array>
#include <string_view>

#include "rastile/material.hpp"

namespace rastile::detail {

/// What one source of alpha does.
enum class AlphaUse : std::uint8_t {
    none,
    cuts,
    fades_when_thin,  ///< Cuts, but blends from `AlphaProfile::thin_level` on.
    blends
};

/// Calls `visit` with each of a material's maps.
template <class AnyMaterial, class Visit>
void for_each_map(AnyMaterial& m, const Visit& visit) {
    for (auto* map : {&m.color_map,
                      &m.specular_map,
                      &m.emissive_map,
                      &m.shininess_map,
                      &m.roughness_map,
                      &m.metallic_map,
                      &m.opacity_map,
                      &m.normal_map,
                      &m.occlusion_map,
                      &m.reflection.map,
                      &m.reflection.color_map,
                      &m.clearcoat.map,
                      &m.clearcoat.roughness_map,
                      &m.clearcoat.normal_map,
                      &m.sheen.color_map,
                      &m.sheen.roughness_map,
                      &m.transmission.map,
                      &m.transmission.thickness_map,
                      &m.iridescence.map,
                      &m.iridescence.thickness_map,
                      &m.anisotropy.map})
        visit(*map);
}

/// NaN gives `low`.
inline float within(float value, float low, float high) { return value > low ? std::min(value, high) : low; }

inline bool transmits_light(const Material& material) { return material.transmission.factor > 0 && !material.unlit; }
/// About the share of light that it transmits. It is 0 only if it transmits none.
float clearness_of(const Material& material);

/// The terms of a material that show only under an environment: a bit for each of these names.
using SkyTerms = std::uint8_t;
inline constexpr auto sky_term_names =
    std::to_array<std::string_view>({"transmission", "clear coat", "sheen", "iridescence", "anisotropy"});
SkyTerms sky_terms_of(const Material& material);

/// A material's numbers as shading needs them: in linear light, within range, with nothing left to derive.
struct LinearMaterial {
    /// An sRGB 0.5, the specular colour that exporters give an ordinary surface.
    static constexpr float ordinary_specular = 0.214F;
    LinearMaterial() = default;
    /// Refers to `material`, which must outlive it.
    LinearMaterial(const Material& material, bool has_vertex_alphas);
    /// For `RenderOptions::srgb_levels`: with its colours and its colour texture as they are stored.
    LinearMaterial as_levels() const;

    const Material* source = nullptr;
    const ShaderProgram* program = nullptr;  ///< Its own, if it has one.
    glm::vec3 color{}, specular{}, emissive{};
    float shininess = 0, roughness = 0, metallic = 0, opacity = 1;
    float gloss = 1;  ///< The share of an ordinary dielectric's reflection that it has.

    const MipChain* color_texture = nullptr;  ///< The colour map's, or its opaque twin.

    bool is_mirror = false;  ///< A metal that is described by its specular colour alone.
    bool has_maps = false;   ///< Other than for colour, opacity and normals.
    bool transmits = false;
    SkyTerms sky_terms = 0;
    float clearness = 0;                    ///< See `clearness_of`.
    glm::vec3 absorption{0};                ///< Inside its volume, for each unit of the world.
    AlphaUse color_alpha = AlphaUse::none;  ///< Of the colour map and the vertices together.
    AlphaUse opacity_alpha = AlphaUse::none;
    bool reads_color_alpha = false;  ///< The colour map counts in `color_alpha`.

    bool is_translucent() const { return opacity < 1 || std::max(color_alpha, opacity_alpha) > AlphaUse::cuts; }
    bool bounds_volume() const { return transmits && source->transmission.thickness > 0; }
    bool has_holes() const { return std::max(color_alpha, opacity_alpha) != AlphaUse::none; }
    bool is_solid() const { return opacity == 1 && !has_holes(); }
    /// The share of light that it blocks, where it has no holes.
    float density() const { return opacity * (1 - clearness); }
};

}  // namespace rastile::detail
