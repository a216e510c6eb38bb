// MuJoCo's shapes, cut where it cuts them. It lights vertices, so the cuts show.
#pragma once

#include "mujoco/shape.hpp"
#include "mujoco/state.hpp"

namespace rastile::mujoco {

/// Each spans −1 to 1, but for the caps of a capsule, which stand on the cylinder, and the cone, which stands on z = 0.
struct UnitShapes {
    explicit UnitShapes(const Model& model);

    Shape sphere, top_cap, bottom_cap, tube, cylinder, cone, box, square, triangle;
    Shape sky, haze;  ///< Seen from inside.
};

/// `size` is the plane's half sizes and its spacing. A half size of 0 is endless.
Shape plane_shape(const Model& model, const glm::vec3& size, const glm::vec2& texture_repeat);
/// `dataid` is twice the mesh's ID, and one more for its convex hull.
Shape mesh_shape(const Model& model, int dataid);
Shape height_field_shape(const Model& model, int id);
Shape skin_shape(const Model& model, const State& state, int id);
Shape flex_shape(const State& state, const Geom& geom);

}  // namespace rastile::mujoco
