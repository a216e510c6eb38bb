#include "render/view.hpp"

#include "scene/extent.hpp"

namespace rastile::detail {

Camera with_fitted_planes(Camera camera, const WorldBox& box) {
    const WorldBox seen = transform_box(CameraTransform(camera.camera_to_world).matrix(), box);
    const bool is_parallel = std::holds_alternative<Orthographic>(camera.lens);
    const bool is_ahead = !seen.empty() && seen.low.z < 0;
    const double farthest = is_ahead ? -seen.low.z : 1, nearest = is_ahead ? -seen.high.z : 1;
    // Reversed depth loses nothing to a close near plane, so a camera inside the scene gets a very close one.
    const double closest = is_parallel ? 0 : farthest * 1e-7;
    if (!camera.near_plane)
        camera.near_plane = std::min(std::max(nearest * 0.9, closest), camera.far_plane.value_or(2 * farthest) / 2);
    if (!camera.far_plane) camera.far_plane = std::max(farthest * 1.1, *camera.near_plane * 2);
    if (is_parallel && !seen.empty()) {
        // Parallel depth is spread evenly between the planes, so none of it is spent on empty space.
        const double margin = glm::length(seen.high - seen.low) * 0.05;
        const double near_plane = std::max(*camera.near_plane, -seen.high.z - margin),
                     far_plane = std::min(*camera.far_plane, -seen.low.z + margin);
        if (near_plane < far_plane) camera.near_plane = near_plane, camera.far_plane = far_plane;
    }
    return camera;
}

}  // namespace rastile::detail
