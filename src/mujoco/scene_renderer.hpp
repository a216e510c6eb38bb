#pragma once

#include "mujoco/shadows.hpp"
#include "mujoco/staging.hpp"

namespace rastile::mujoco {

/// The caller's memory, with the top row first. Any of the three may be empty.
struct Outputs {
    glm::ivec2 size{};
    std::span<glm::u8vec3> color{};
    std::span<float> depth{};               ///< The far plane's where there is nothing.
    std::span<std::int32_t> geom_places{};  ///< −1 where there is nothing.
};

/// Draws what `mjr_render` would, as a few frames of the engine's: one for each shadow, one for the reflection, the
/// picture, and one for data.
class SceneRenderer {
public:
    explicit SceneRenderer(const Model& model) : assets_(model) {}

    void draw(Renderer& renderer, const State& state, const Outputs& outputs);

private:
    RenderOptions color_options(const State& state, const View& view) const;
    void draw_color(Renderer& renderer, const State& state, const View& view, std::span<glm::u8vec3> color);
    void draw_reflection(Renderer& renderer, const State& state, const View& view, const Geom& mirror);
    void add_translucent_light(Renderer& renderer, const State& state, const View& view, std::span<const Part> parts);
    void draw_data(Renderer& renderer, const State& state, const View& view, const Outputs& outputs);

    Assets assets_;
    Parts parts_;
    std::array<ShadowMap, most_lamps> shadows_;
    Frame picture_, reflection_, other_;
};

}  // namespace rastile::mujoco
