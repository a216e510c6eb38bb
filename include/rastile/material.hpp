#pragma once

#include <cstdint>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>
#include <limits>
#include <optional>
#include <string>

#include "rastile/shader/shader.hpp"
#include "rastile/texture.hpp"

namespace rastile {

enum class Wrap : std::uint8_t { repeat, clamp, mirror };

/// A texture and its placement: it is sampled at uv × scale, turned by `rotation`, + offset.
struct TextureMap {
    Texture texture{};
    glm::vec2 scale{1, 1};
    glm::vec2 offset{0, 0};
    bool clamp = false;  ///< Clamps both axes, whatever the next two say.
    Wrap wrap_u = Wrap::repeat, wrap_v = Wrap::repeat;
    bool pixelated = false;          ///< Magnified texels are not blended.
    std::uint8_t uv_set = 0;         ///< 0 is `MeshData::uvs`, and 1 to 3 are its `more_uvs`.
    std::uint8_t channel = 0;        ///< For a map of one number: 0 to 3 are red, green, blue and alpha.
    float rotation = 0;              ///< Degrees, counter-clockwise.
    std::optional<Filter> filter{};  ///< Takes the place of `Filter::trilinear`, for a map that wants no mipmaps.
};

/// What the alpha of a colour map, times that of the vertices, does.
enum class AlphaMode {
    automatic,  ///< Areas of partial alpha blend. Otherwise it cuts out, and thin parts fade with distance.
    cutout,     ///< The surface is there only where it is at least `Material::alpha_cutoff`.
    blend,
    opaque  ///< Nothing.
};

// The terms of glTF's material model, which `pbr` shows under an environment. A term whose `factor` is 0 is off.
// Each is as in the KHR_materials extension of its name.

/// A clear, glossy layer over everything else.
struct Clearcoat {
    float factor = 0, roughness = 0, normal_strength = 1;
    TextureMap map{}, roughness_map{}, normal_map{};
};

/// The soft rim of cloth. It is off while its colour is black.
struct Sheen {
    glm::vec3 color{0};
    float roughness = 0;
    TextureMap color_map{}, roughness_map{};
};

/// The strength and tint of what a non-metal reflects: KHR_materials_specular.
struct Reflection {
    float factor = 1;
    glm::vec3 color{1};  ///< May exceed 1.
    TextureMap map{}, color_map{};
};

/// Light that passes through. With a thickness, the surface bounds a volume that bends and absorbs it.
struct Transmission {
    float factor = 0;
    float thickness = 0;  ///< In the model's units.
    /// What is left of white light after `attenuation_distance` in the world.
    glm::vec3 attenuation_color{1};
    float attenuation_distance = std::numeric_limits<float>::infinity();
    float dispersion = 0;  ///< 20 divided by the Abbe number.
    TextureMap map{}, thickness_map{};
};

/// A thin film, as on a soap bubble.
struct Iridescence {
    float factor = 0, ior = 1.3F;
    float least_thickness = 100, thickness = 400;  ///< In nanometres, where the map is 0 and 1.
    TextureMap map{}, thickness_map{};
};

/// Highlights that stretch along the surface, as on brushed metal.
struct Anisotropy {
    float factor = 0;
    float rotation = 0;  ///< Degrees, counter-clockwise from the tangent.
    TextureMap map{};    ///< Red and green are a direction, and blue multiplies `factor`.
};

/// Colours are sRGB, from 0 to 1. Each map multiplies the value of the same name.
struct Material {
    std::string name{};
    glm::vec3 color{0.8F};
    glm::vec3 specular{0};
    glm::vec3 emissive{0};  ///< May exceed 1.
    float shininess = 32;
    float opacity = 1;
    std::optional<float> roughness{};  ///< If absent, `pbr` derives it from `shininess`.
    std::optional<float> metallic{};   ///< If absent, a black `color` with a bright `specular` is a metal.
    float normal_strength = 1;

    TextureMap color_map{};  ///< Its alpha follows `alpha_mode`, unless it is also the opacity map.
    TextureMap specular_map{};
    TextureMap emissive_map{};
    TextureMap shininess_map{};
    TextureMap roughness_map{};
    TextureMap metallic_map{};
    TextureMap opacity_map{};  ///< Alpha is read. A nearly two-valued map cuts out; any other blends.
    TextureMap normal_map{};   ///< Tangent space, with green along +v.

    AlphaMode alpha_mode = AlphaMode::cutout;
    float alpha_cutoff = 0.5F;
    bool double_sided = true;  ///< Otherwise its back faces are not drawn.
    bool unlit = false;        ///< `pbr`, `phong` and `flat` do not light it.
    /// `roughness_map` holds glossiness, and `specular` is the reflectance: KHR_materials_pbrSpecularGlossiness.
    bool specular_glossiness = false;

    // These show only under an environment.
    TextureMap occlusion_map{};
    float occlusion_strength = 1;
    float ior = 1.5F;  ///< The index of refraction.
    Reflection reflection{};
    Clearcoat clearcoat{};
    Sheen sheen{};
    Transmission transmission{};
    Iridescence iridescence{};
    Anisotropy anisotropy{};

    std::optional<Shader> shader{};  ///< Takes the place of `RenderOptions::shader`.
};

}  // namespace rastile
