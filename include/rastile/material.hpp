#pragma once

#include <glm/vec2.hpp>
#include <glm/vec3.hpp>
#include <optional>
#include <string>

#include "rastile/texture.hpp"

namespace rastile {

/// A texture and its placement: it is sampled at uv × scale + offset, and repeats unless clamped.
struct TextureMap {
    Texture texture{};
    glm::vec2 scale{1, 1};
    glm::vec2 offset{0, 0};
    bool clamp = false;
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

    TextureMap color_map{};  ///< Its alpha cuts out below 0.5, unless it is also the opacity map.
    TextureMap specular_map{};
    TextureMap emissive_map{};
    TextureMap shininess_map{};  ///< Red is read, as for the next two.
    TextureMap roughness_map{};
    TextureMap metallic_map{};
    TextureMap opacity_map{};  ///< Alpha is read. A nearly two-valued map cuts out; any other blends.
    TextureMap normal_map{};   ///< Tangent space, with green along +v.
};

}  // namespace rastile
