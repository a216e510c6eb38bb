#include "rastile/pipeline/pipeline.hpp"

#include <algorithm>
#include <cmath>

#include "base/standard_floats.hpp"
#include "scene/distortion.hpp"

namespace rastile {
namespace {

/// A default gives way to the other plane if that one is given.
double near_of(const Camera& camera) {
    const detail::StandardFloats floats;
    return camera.near_plane.value_or(std::min(0.1, camera.far_plane.value_or(1) / 2));
}
double far_of(const Camera& camera) { return camera.far_plane.value_or(std::max(1000.0, near_of(camera) * 2)); }

/// With y down, as in OpenCV.
glm::dvec2 on_image_plane(const Projection& projection, const glm::dvec2& ndc) {
    const glm::dvec3 point = projection.invert(ndc, 1);
    return {point.x, -point.y};
}

/// Where a pinhole would show what the lens shows at `ndc`; NaN if it shows nothing there.
glm::dvec2 straightened(const Projection& projection, const detail::Distortion& lens, const glm::dvec2& ndc) {
    if (detail::is_pinhole(lens)) return ndc;
    const glm::dvec2 ideal =
        detail::undistort(lens, on_image_plane(projection, ndc)).value_or(glm::dvec2(std::nan("")));
    return projection.apply({ideal.x, -ideal.y, -1});
}

}  // namespace

Pipeline::Pipeline(const Camera& view, const Viewport& rectangle, ScreenConvention convention)
    : camera(view.camera_to_world),
      viewport(rectangle, convention),
      projection(view.lens, {rectangle.width, rectangle.height}, near_of(view), far_of(view)),
      clipper(Clipper::for_viewport({rectangle.width, rectangle.height})),
      near_plane_(view.near_plane),
      far_plane_(view.far_plane),
      distortion_(view.distortion) {}

PointTrace Pipeline::project(const glm::dvec3& world_position) const {
    const detail::StandardFloats floats;
    PointTrace trace{.world = world_position};
    trace.camera = camera.apply(trace.world);
    trace.clip = projection.apply(trace.camera);
    trace.ndc = PerspectiveDivide::apply(trace.clip);
    bool has_ray = true;
    if (!detail::is_pinhole(distortion_)) {
        const glm::dvec2 ideal = on_image_plane(projection, trace.ndc), bent = detail::distort(distortion_, ideal);
        const glm::dvec4 clip = projection.apply({bent.x, -bent.y, -1});
        trace.ndc = {clip.x, clip.y, trace.ndc.z};
        // Far outside the view, the model folds points back into it.
        has_ray = glm::length(detail::undistort(distortion_, bent).value_or(ideal + 1.0) - ideal) < 1e-4;
    }
    trace.screen = viewport.apply(trace.ndc);
    trace.pixel = viewport.pixel_at(trace.screen);

    const double distance = -trace.camera.z;
    const bool in_depth =
        (near_plane_ ? distance >= *near_plane_ : distance > 0) && distance <= far_plane_.value_or(distance);
    trace.visible =
        has_ray && in_depth && std::abs(trace.ndc.x) <= 1 && std::abs(trace.ndc.y) <= 1 && !viewport.pixels().empty();
    return trace;
}

glm::dvec3 Pipeline::unproject(const glm::dvec3& screen) const {
    const detail::StandardFloats floats;
    return camera.invert(projection.invert(straightened(projection, distortion_, viewport.invert(screen)),
                                           projection.distance(1 - screen.z)));
}

glm::dvec3 Pipeline::unproject(const glm::ivec2& pixel, double distance) const {
    const detail::StandardFloats floats;
    const glm::dvec2 ndc = viewport.invert({viewport.pixel_center(pixel), 0});
    return camera.invert(
        projection.invert(straightened(projection, distortion_, ndc), distance / camera.unit_length()));
}

}  // namespace rastile
