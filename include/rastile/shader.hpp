#pragma once

#include <concepts>
#include <functional>
#include <glm/vec4.hpp>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "rastile/material.hpp"

namespace rastile {
namespace detail {
struct ShaderProgram;
}

/// One visible piece of a triangle in one pixel. Vectors are in world space, and colours in linear light.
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

    /// Linear RGBA of a repeating texture, filtered as if `at` changed like `uv`. White if there is no texture.
    glm::vec4 sample(const Texture& texture, const glm::vec2& at) const;
};

/// A vertex in model space.
struct Vertex {
    glm::vec3 position{}, normal{};
    glm::vec2 uv{};
};

/// Colours the visible surfaces. Opacity comes from the material, and lines and points keep their base colour.
/// Functions given here are called from many threads at once, and may throw.
class RASTILE_API Shader {
public:
    /// A built-in shader. Throws unless `name` is one of `names()`.
    Shader(const char* name = "pbr");

    /// `function` takes a `const Fragment&` and returns a linear colour, which is clamped to 0..1.
    /// It is inlined into a loop over a batch of fragments.
    template <std::invocable<const Fragment&> Function>
    Shader(Function function)
        : program_(from_batch([shade = std::move(function)](std::span<const Fragment> fragments, glm::vec3* colors) {
              for (const Fragment& fragment : fragments) *colors++ = shade(fragment);
          })) {}

    /// This shader, with each vertex first moved to where `hook` says. Normals stay as they are.
    Shader with_vertex_hook(std::function<glm::vec3(const Vertex&)> hook) const;

    static std::vector<std::string_view> names();
    const detail::ShaderProgram& internals() const { return *program_; }

private:
    using BatchFunction = std::function<void(std::span<const Fragment>, glm::vec3*)>;
    static std::shared_ptr<const detail::ShaderProgram> from_batch(BatchFunction function);

    std::shared_ptr<const detail::ShaderProgram> program_;
};

}  // namespace rastile
