#pragma once

#include <glm/mat4x4.hpp>

namespace rastile::detail {

/// Takes the world's axes to those of the floor and the sky, in which Y is up. That moves no bit.
struct Upright {
    bool is_z = false;

    template <class Vector>
    Vector operator()(const Vector& world) const {
        return is_z ? Vector(world.x, world.z, -world.y) : world;
    }
    glm::dvec3 to_world(const glm::dvec3& own) const { return is_z ? glm::dvec3(own.x, -own.z, own.y) : own; }
    glm::dmat4 to_world() const { return {glm::dmat3(to_world({1, 0, 0}), up(), to_world({0, 0, 1}))}; }
    glm::dvec3 up() const { return is_z ? glm::dvec3(0, 0, 1) : glm::dvec3(0, 1, 0); }
};

}  // namespace rastile::detail
