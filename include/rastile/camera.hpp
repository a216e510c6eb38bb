#pragma once

#include <array>
#include <glm/mat3x3.hpp>
#include <glm/mat4x4.hpp>
#include <optional>
#include <variant>

#include "rastile/api.hpp"

namespace rastile {

struct Scene;

/// A perspective lens, by the angle from the viewport's top to its bottom.
struct FieldOfView {
    double degrees = 45;
    /// A width over a height. A narrower viewport than that shows as much across, and so more from top to bottom.
    double least_aspect = 0;
};

/// A perspective lens, by the size of its image plane at distance 1. For a real camera, that is the sensor's
/// size divided by the focal length.
struct Canvas {
    /// Pixels stay square, so a viewport of another shape shows less than the canvas (`fill`), or more.
    enum class Fit { fill, overscan };

    double width = 2, height = 2;
    Fit fit = Fit::fill;
};

/// A parallel projection, by the viewport's height in scene units.
struct Orthographic {
    double height = 2;
    double least_aspect = 0;  ///< As in `FieldOfView`.
};

/// OpenCV's pinhole camera, in the viewport's pixels. Whole numbers are pixel centres.
struct Intrinsics {
    double fx = 1, fy = 1, cx = 0, cy = 0;
};

using Lens = std::variant<FieldOfView, Canvas, Orthographic, Intrinsics>;

struct FramingOptions {
    double azimuth = 35;    ///< Degrees about +Y: 0 looks from +Z, and 90 from +X.
    double elevation = 22;  ///< Degrees above the horizon.
    /// If absent, a lens is chosen that frames the scene in a viewport of any shape.
    std::optional<Lens> lens{};
    glm::dvec2 viewport_size{1280, 720};  ///< In pixels. Only a given lens needs it.
    /// Keeps the scene in view, at one size, from every azimuth.
    bool turntable = false;
    glm::dvec3 up{0, 1, 0};  ///< If it is not +Y, the two angles turn with it.
    double fill = 0.88;      ///< The share of the viewport that the scene takes, along the side that it fills.
};

/// Right-handed, with Y up. It looks down its own −Z.
struct RASTILE_API Camera {
    glm::dmat4 camera_to_world{1};
    Lens lens{};
    /// Distances to the clipping planes. One that is absent is fitted to the scene in each frame.
    std::optional<double> near_plane{};
    std::optional<double> far_plane{};
    /// OpenCV's k1, k2, p1, p2, k3, k4, k5 and k6. Unless all are 0, the lens must be `Intrinsics`.
    std::array<double, 8> distortion{};

    /// Throws if `eye` is `target`. If `up` lies along the view, −Z or +Z serves instead.
    static Camera look_at(const glm::dvec3& eye, const glm::dvec3& target, const glm::dvec3& up = {0, 1, 0});
    /// From OpenCV's pose, in which rotation × world + translation has x right, y down and z forward.
    static Camera from_extrinsics(const glm::dmat3& rotation, const glm::dvec3& translation);
    /// Shows the whole scene, centred and as large as fits.
    static Camera framing(const Scene& scene, const FramingOptions& options = {});

    /// This camera, carried counter-clockwise around the line through `pivot` along `axis`.
    Camera orbited(const glm::dvec3& pivot, const glm::dvec3& axis, double degrees) const;
};

}  // namespace rastile
