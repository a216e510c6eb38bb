#pragma once

#include "light/context.hpp"
#include "surface/shader_program.hpp"

namespace rastile::detail {

ShaderProgram pbr_shader();
ShaderProgram phong_shader();
ShaderProgram unlit_shader();
ShaderProgram flat_shader();
ShaderProgram normals_shader();
ShaderProgram uv_shader();
ShaderProgram wireframe_shader();

/// `pbr` under an environment.
void shade_gltf(const ShadingContext& context, FragmentBatch& batch);

}  // namespace rastile::detail

/// A `ShaderProgram::shade` that calls the right copy of `kernel`.
#define RASTILE_SHADER_KERNEL(kernel)                              \
    [](const ShadingContext& context, FragmentBatch& batch) {      \
        RASTILE_KERNEL(context.view.simd, kernel)(context, batch); \
    }
