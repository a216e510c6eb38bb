#pragma once

#include <cstddef>
#include <cstdint>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>
#include <glm/vec4.hpp>

#include "rastile/texture.hpp"

namespace rastile {
struct Material;
struct TextureMap;
namespace detail {
class FragmentInputs;
/// A varying's value, or its change to the next pixel on the right, or below.
enum class Derivative : std::uint8_t { none, across, down };
}  // namespace detail

/// A linear colour, with straight alpha.
struct Rgba {
    constexpr Rgba(const glm::vec3& color, float opacity = 1) : rgb(color), alpha(opacity) {}
    constexpr Rgba(const glm::vec4& color) : rgb(color), alpha(color.a) {}

    glm::vec3 rgb;
    float alpha;
};
/// Nothing is drawn there: no colour, depth, ID or shadow.
inline const Rgba discard{glm::vec3(0), 0};

/// What a light gives a fragment.
struct IncomingLight {
    glm::vec3 direction;  ///< Toward it; unit length.
    glm::vec3 color;      ///< After falloff and shadows.
};

/// One visible piece of a triangle in one pixel. Vectors are in world space, and colours in linear light.
/// What its functions return is worked out only for shaders that call them. On a copy that is kept after the shader's
/// call, only `sample` works.
struct RASTILE_API Fragment {
    glm::vec3 position{};
    glm::vec3 normal{};  ///< Unit length, with the normal map applied; flipped on a back face.
    glm::vec3 view{};    ///< The unit direction toward the eye.
    glm::vec2 uv{};
    glm::vec2 uv_dx{}, uv_dy{};   ///< The change in `uv` to the next pixel on the right, and below.
    glm::vec3 color{};            ///< The base colour: material × colour map × vertex colour.
    glm::vec3 light_direction{};  ///< Toward the first light; unit length.
    glm::vec3 light_color{};      ///< What arrives from it, after falloff and shadows.
    float occlusion = 1;          ///< The share of ambient light that arrives.
    glm::ivec2 pixel{};           ///< From the viewport's top-left corner.
    const Material* material = nullptr;
    Filter filter = Filter::trilinear;
    struct Internals {
        detail::FragmentInputs* inputs = nullptr;
        int index = 0;
    } internals{};

    /// The material's, times their maps.
    float roughness() const;
    float metallic() const;
    bool is_front() const;
    /// The triangle's own, on the side that is seen.
    glm::vec3 face_normal() const;
    /// Unit length, and square to `normal`. They follow the mesh's tangents, or else the way that u and v grow.
    glm::vec3 tangent() const;
    glm::vec3 bitangent() const;
    /// The weights of the triangle's corners, in the order that the mesh gave them.
    glm::vec3 barycentrics() const;
    /// As in `Frame`.
    std::int32_t object_id() const;
    std::int32_t triangle_id() const;
    /// Its instance's place in the scene.
    std::uint32_t instance() const;

    std::size_t light_count() const;
    /// One that does not exist is black.
    IncomingLight light(std::size_t index) const;
    /// What a white mirror of that roughness shows of the environment, along `direction`. At a roughness of 1, it is
    /// what a white, matte surface with that normal shows. Black if there is no environment.
    glm::vec3 environment(const glm::vec3& direction, float roughness) const;

    /// Linear RGBA of a repeating texture, filtered as if `at` changed like `uv`. White if there is no texture.
    glm::vec4 sample(const Texture& texture, const glm::vec2& at) const;
    /// The same with a map's placement and wrap modes, where `at` changes by `dx` and `dy` to the next pixels.
    glm::vec4 sample(const TextureMap& map, const glm::vec2& at, const glm::vec2& dx, const glm::vec2& dy) const;
    /// At a mip level, which may have a fraction. 0 is the image itself.
    glm::vec4 sample(const TextureMap& map, const glm::vec2& at, float level) const;
    glm::vec4 sample(const CubeMap& cube, const glm::vec3& direction, float level) const;

    /// The change in the vertex function's varyings to the next pixel on the right, and below.
    template <class Varyings>
    Varyings varyings_dx() const {
        return varyings<Varyings>(detail::Derivative::across);
    }
    template <class Varyings>
    Varyings varyings_dy() const {
        return varyings<Varyings>(detail::Derivative::down);
    }

private:
    template <class Varyings>
    Varyings varyings(detail::Derivative derivative) const {
        Varyings result{};
        copy_varyings(derivative, &result, sizeof(result));
        return result;
    }
    void copy_varyings(detail::Derivative derivative, void* target, std::size_t bytes) const;
};

}  // namespace rastile
