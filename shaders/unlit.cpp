// The base colour, as it is.
#include "shaders/built_in.hpp"

namespace rastile::detail {

ShaderProgram unlit_shader() {
    return {{.base_color = true}, [](const ShadingContext& /*context*/, FragmentBatch& batch) { batch.color = batch.base_color; }};
}

}  // namespace rastile::detail
