#pragma once

#include <deque>

#include "mujoco/assets.hpp"
#include "mujoco/view.hpp"

namespace rastile::mujoco {

/// A shape in its place. A geom is made of any number of them.
struct Part {
    Part(Shape& drawn, const glm::mat4& placed, const Geom& owner);

    /// How far its box reaches from `centre`, along a unit direction.
    float reach(const glm::vec3& direction) const;

    Shape* shape;
    glm::mat4 to_world;
    const Geom* geom;
    glm::vec3 centre;
    bool is_textured = true, is_lit = true;
    bool is_turned_over = false;  ///< A flat shape that is seen from behind.
};

/// The parts of a frame's geoms. Those that are not finite are left out.
class Parts {
public:
    /// Refers to both arguments until the next call.
    void collect(Assets& assets, const State& state);
    /// Lines have a width in pixels, so each view needs its own. With `are_smooth`, that is measured across them, as in
    /// a multisampled picture, and otherwise along a row or a column.
    std::vector<Part> with_lines(const View& view, bool are_smooth);

    const std::vector<Part>& solids() const { return solids_; }

private:
    void add(Shape& shape, const glm::mat4& to_world, const Geom& geom);
    void add_geom(const Geom& geom);
    void add_flex(const Geom& geom);

    Assets* assets_ = nullptr;
    const State* state_ = nullptr;
    std::vector<Part> solids_;
    std::deque<Shape> passing_;  // made for this frame alone
};

}  // namespace rastile::mujoco
