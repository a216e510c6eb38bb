#pragma once

#include "mujoco/parts.hpp"
#include "rastile/renderer.hpp"
#include "shaders/mujoco/look.hpp"

namespace rastile::mujoco {

/// Draws the part of MuJoCo's shadow map that can matter to `view`, reusing the memory of `map`.
void draw_shadow_map(Renderer& renderer, const Model& model, std::span<const Part> parts, const SceneLight& light,
                     const View& view, ShadowMap& map);

}  // namespace rastile::mujoco
