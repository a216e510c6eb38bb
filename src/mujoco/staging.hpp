#pragma once

#include "mujoco/parts.hpp"
#include "rastile/scene.hpp"
#include "shaders/mujoco/look.hpp"

namespace rastile::mujoco {

bool is_translucent(const Geom& geom, const State& state);

/// The instances of one colour pass, and what the look needs to know of each.
class Stage {
public:
    /// Refers to its arguments.
    Stage(Assets& assets, const State& state, const View& view);
    Stage(const Stage&) = delete;
    Stage& operator=(const Stage&) = delete;

    /// The result lasts until the next call.
    Surface& add(const Part& part);
    /// And the haze, if the state asks for them. It comes after the parts.
    void add_sky();

    Scene scene;
    Look look;

private:
    Surface& add(const Mesh& mesh, const glm::mat4& to_world, const Surface& surface, bool needs_alpha);
    void apply_texture(const Geom& geom, Surface& surface);

    Assets& assets_;
    const State& state_;
    const View& view_;
    float farthest_ = 0;  // of the parts, from the eye
    const Shader solid_ = solid_shader(look), blending_ = blending_shader(look);
};

}  // namespace rastile::mujoco
