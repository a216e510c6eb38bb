#pragma once

#include <concepts>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "rastile/shader/adapters.hpp"

namespace rastile {
namespace detail {
struct ShaderProgram;
}

/// Colours the visible surfaces. Lines, and points without normals, keep their base colour.
///
/// Functions given here are called from many threads at once, and may throw. They can be called more than once for
/// one vertex or fragment, and must give the same result each time.
class RASTILE_API Shader {
public:
    /// A built-in shader. Throws unless `name` is one of `names()`.
    Shader(const char* name = "pbr");

    /// `function` takes a `const Fragment&`, and returns a linear colour, which is clamped to 0..1. If that is an
    /// `Rgba`, its alpha multiplies the material's opacity. A `vec4`'s does not.
    /// On whole batches, it takes `const Fragments&`, and returns `Floats3` or `Rgbas`.
    template <detail::FragmentFunctionOf<void> Function>
    Shader(Function function) : Shader(detail::adapt_fragment_function<void>(std::move(function))) {}

    /// `vertex` takes a `const Vertex&`, and returns its varyings: any type that is made of floats alone.
    /// `fragment` gets them, interpolated, as a second argument. On whole batches, that is `const Varyings<Type>&`.
    template <std::invocable<const Vertex&> VertexFunction,
              detail::FragmentFunctionOf<detail::VaryingsOf<VertexFunction>> FragmentFunction>
    Shader(VertexFunction vertex, FragmentFunction fragment)
        : Shader(Shader(detail::adapt_fragment_function<detail::VaryingsOf<VertexFunction>>(std::move(fragment))),
                 detail::adapt_vertex_function(std::move(vertex), std::nullopt)) {}

    /// The same, but `vertex` takes a `Vertex&`, and may change its position, normal and tangent. The position stays
    /// within `reach` of where it was, along each axis of the model. One that would not is held back, with a warning.
    /// Shadows and depth lose detail if the reach is far larger than the model.
    template <std::invocable<Vertex&> VertexFunction,
              detail::FragmentFunctionOf<detail::VaryingsOf<VertexFunction>> FragmentFunction>
    Shader(VertexFunction vertex, FragmentFunction fragment, float reach)
        : Shader(Shader(detail::adapt_fragment_function<detail::VaryingsOf<VertexFunction>>(std::move(fragment))),
                 detail::adapt_vertex_function(std::move(vertex), reach)) {}

    /// Moves the vertices of a shader that has no vertex function, such as a built-in one.
    Shader(std::function<void(Vertex&)> vertex, const Shader& shader, float reach)
        : Shader(shader, detail::adapt_vertex_function(std::move(vertex), reach)) {}

    /// This shader, with each vertex first moved to where `hook` says. Normals stay as they are. It copies each mesh
    /// for every frame, so that rays see the result too, and works only as `RenderOptions::shader`.
    Shader with_vertex_hook(std::function<glm::vec3(const Vertex&)> hook) const;

    static std::vector<std::string_view> names();
    const detail::ShaderProgram& internals() const { return *program_; }

private:
    explicit Shader(detail::AdaptedFragmentFunction function);
    Shader(const Shader& shader, detail::AdaptedVertexFunction function);

    std::shared_ptr<const detail::ShaderProgram> program_;
};

}  // namespace rastile
