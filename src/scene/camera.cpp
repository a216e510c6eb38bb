#include "rastile/camera.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "base/standard_floats.hpp"
#include "scene/extent.hpp"
#include "scene/lens.hpp"

namespace rastile {
namespace detail {
namespace {

constexpr double framing_tangent = 0.3;  // half the view at distance 1: a mild perspective, like a 60 mm lens

glm::dmat4 orientation(double azimuth, const FramingOptions& options) {
    const glm::dvec3 up = unit_or_zero(options.up);
    if (up == glm::dvec3(0)) fail("the up direction must not be zero");
    const glm::dvec3 level = std::abs(up.x) < 0.9 ? glm::dvec3(1, 0, 0) : glm::dvec3(0, -up.x, 0);
    const glm::dvec3 right = unit_or_zero(level - up * glm::dot(level, up));
    const glm::dmat4 upright(glm::dmat3(right, up, glm::cross(right, up)));
    return multiply(upright, multiply(rotation({0, 1, 0}, azimuth), rotation({1, 0, 0}, -options.elevation)));
}

/// Finds where a camera of known orientation must stand.
class Framer {
public:
    Framer(const SceneExtent& extent, const FramingOptions& options, const Bounds& bounds)
        : extent_(extent), options_(options), centre_((bounds.min + bounds.max) / 2.0) {
        const double size = glm::length(bounds.max - bounds.min);
        size_ = size > 0 ? size : 1;
    }

    /// How far the scene reaches from its centre along a direction in camera space.
    double reach_along(const glm::dvec3& direction) const {
        const int views = options_.turntable ? 24 : 1;
        double farthest = 0;
        for (int view = 0; view < views; ++view) {
            // A turntable samples fixed azimuths, so its framing is the same wherever it starts.
            const double azimuth = options_.turntable ? 360.0 * view / views : options_.azimuth;
            const glm::dvec3 world = transform_direction(orientation(azimuth, options_), direction);
            const double distance = extent_.reach(world) - glm::dot(centre_, world);
            farthest = view == 0 ? distance : std::max(farthest, distance);
        }
        return farthest;
    }

    /// Pushes the two sides of the view against the scene, along one axis. They meet at (offset, distance).
    glm::dvec2 apex(int axis, double slope_centre, double half_slope) const {
        glm::dvec3 side(0);
        side[axis] = 1;
        const double upper = reach_along(side + glm::dvec3(0, 0, slope_centre + half_slope));
        const double lower = reach_along(-side - glm::dvec3(0, 0, slope_centre - half_slope));
        const double distance = (upper + lower) / (2 * half_slope);
        return {upper - (slope_centre + half_slope) * distance, distance};
    }

    /// In camera axes, from the scene's centre.
    glm::dvec3 eye(const ImageWindow& window) const {
        if (window.is_parallel) return {middle(0), middle(1), reach_along({0, 0, 1}) + size_};
        const glm::dvec2 x = apex(0, window.centre.x, window.half_size.x * options_.fill);
        const glm::dvec2 y = apex(1, window.centre.y, window.half_size.y * options_.fill);
        const double distance = std::max({x.y, y.y, reach_along({0, 0, 1}) + size_ / 100});
        return {x.x - window.centre.x * (distance - x.y), y.x - window.centre.y * (distance - y.y), distance};
    }

    /// A canvas of the scene's own shape, which `overscan` then fits into any viewport.
    Canvas snug_canvas() const {
        const glm::dvec2 extent = glm::max(glm::dvec2(span(0), span(1)), size_ / 1000);
        const glm::dvec2 rough = extent * (framing_tangent * options_.fill / std::max(extent.x, extent.y));
        const int longer = extent.x >= extent.y ? 0 : 1, shorter = 1 - longer;
        const double distance = apex(longer, 0, rough[longer]).y;
        // Perspective changes the shape: narrow the shorter side until it touches from the same distance.
        double tight = 1e-4, loose = 4 * framing_tangent;
        for (int step = 0; step < 10; ++step) {
            const double slope = std::sqrt(tight * loose);
            (apex(shorter, 0, slope).y > distance ? tight : loose) = slope;
        }
        glm::dvec2 half = rough;
        half[shorter] = loose;
        return {2 * half.x / options_.fill, 2 * half.y / options_.fill, Canvas::Fit::overscan};
    }

    const glm::dvec3& centre() const { return centre_; }

private:
    double span(int axis) const { return reach_along(glm::dmat3(1)[axis]) + reach_along(-glm::dmat3(1)[axis]); }
    double middle(int axis) const { return reach_along(glm::dmat3(1)[axis]) - span(axis) / 2; }

    const SceneExtent& extent_;
    const FramingOptions& options_;
    glm::dvec3 centre_;
    double size_;
};

}  // namespace
}  // namespace detail

using namespace detail;

Camera Camera::look_at(const glm::dvec3& eye, const glm::dvec3& target, const glm::dvec3& up) {
    const StandardFloats floats;
    const glm::dvec3 back = unit_or_zero(eye - target);
    if (back == glm::dvec3(0)) fail("the eye and the target must be two different, finite points");
    if (unit_or_zero(up) == glm::dvec3(0)) fail("the up direction must not be zero");
    glm::dvec3 right = glm::cross(unit_or_zero(up), back);
    if (glm::length(right) < 1e-9) {
        right = glm::cross(std::abs(back.z) < 0.9 ? glm::dvec3(0, 0, back.y < 0 ? 1 : -1) : glm::dvec3(0, 1, 0), back);
    }
    right = unit_or_zero(right);
    return {.camera_to_world = {{right, 0}, {glm::cross(back, right), 0}, {back, 0}, {eye, 1}}};
}

Camera Camera::from_extrinsics(const glm::dmat3& rotation, const glm::dvec3& translation) {
    const StandardFloats floats;
    glm::dmat4 world_to_opencv(rotation);
    world_to_opencv[3] = {translation, 1};
    if (linear_determinant(world_to_opencv) == 0) fail("the extrinsics' rotation cannot be inverted");
    return {.camera_to_world = multiply(invert(world_to_opencv), scaling({1, -1, -1}))};
}

Camera Camera::framing(const Scene& scene, const FramingOptions& options) {
    const StandardFloats floats;
    Camera camera{.camera_to_world = orientation(options.azimuth, options), .lens = options.lens.value_or(Lens{})};
    if (!(options.fill > 0 && options.fill <= 1)) fail("the share to fill must lie between 0 and 1");
    glm::dvec3 eye(0, 0, 5), centre(0);
    SceneExtent extent(scene);
    extent.expect_many_queries();
    if (const std::optional<Bounds> bounds = extent.bounds()) {
        const Framer framer(extent, options, *bounds);
        glm::dvec2 viewport_size = options.viewport_size;
        if (!options.lens) {
            const Canvas canvas = framer.snug_canvas();
            camera.lens = canvas;
            viewport_size = {canvas.width, canvas.height};
        }
        eye = framer.eye(image_window(camera.lens, viewport_size));
        centre = framer.centre();
    }
    camera.camera_to_world[3] = {centre + transform_direction(camera.camera_to_world, eye), 1};
    return camera;
}

Camera Camera::orbited(const glm::dvec3& pivot, const glm::dvec3& axis, double degrees) const {
    const StandardFloats floats;
    if (unit_or_zero(axis) == glm::dvec3(0)) fail("the axis to orbit about must not be zero");
    if (!is_finite(glm::dvec4(pivot, degrees))) fail("the pivot and the angle to orbit by must be finite");
    Camera moved = *this;
    if (degrees == 0) return moved;
    const glm::dmat4 turn = multiply(translation(pivot), multiply(rotation(axis, degrees), translation(-pivot)));
    moved.camera_to_world = multiply(turn, camera_to_world);
    return moved;
}

}  // namespace rastile
