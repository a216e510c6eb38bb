#pragma once

#include "mujoco/state.hpp"
#include "rastile/camera.hpp"
#include "shaders/mujoco/look.hpp"

namespace rastile::mujoco {

/// An eye and the picture that it draws. As in OpenGL, the first row is the bottom one, so that samples and ties fall
/// where they do there.
class View {
public:
    /// Throws if the eye is unusable.
    View(const Eye& source, const glm::ivec2& pixels);

    /// The same, from the other side of a plane.
    View mirrored(const glm::vec4& plane) const;
    Camera camera() const;
    /// The height of a pixel at that depth.
    float pixel_at(float depth) const;
    float depth_of(const glm::vec3& point) const { return glm::dot(point - eye.pos, eye.forward); }
    /// What is seen lies above these four.
    std::array<glm::vec4, 4> side_planes() const;

    Eye eye;  ///< With unit axes, square to each other, and a `half_width`.
    glm::vec3 right{};
    glm::ivec2 size;
};

}  // namespace rastile::mujoco
