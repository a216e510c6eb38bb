#pragma once

#include <functional>

#include "light/context.hpp"
#include "rastile/shader.hpp"

namespace rastile::detail {

/// The one interface of built-in and users' shaders.
struct ShaderProgram {
    Needs needs;
    /// Fills in `batch.color`.
    std::function<void(const ShadingContext&, FragmentBatch&)> shade;
    bool writes_alpha = false;  ///< It also fills in `batch.alpha`, which replaces the material's opacity.
    std::function<glm::vec3(const Vertex&)> vertex_hook{};
};

}  // namespace rastile::detail
