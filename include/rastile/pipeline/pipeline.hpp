#pragma once

#include "rastile/pipeline/clipper.hpp"
#include "rastile/pipeline/model_to_clip.hpp"
#include "rastile/pipeline/perspective_divide.hpp"
#include "rastile/pipeline/viewport_transform.hpp"

namespace rastile {

/// A point after each stage.
struct PointTrace {
    glm::dvec3 world{}, camera{};
    glm::dvec4 clip{};
    glm::dvec3 ndc{}, screen{};
    glm::ivec2 pixel{};
    /// In front of the camera, inside the viewport, and between whichever clipping planes the camera gives.
    bool visible = false;
};

/// The stages from world space to the screen, for one camera and viewport. `project` and `unproject` add the lens's
/// distortion, between clip space and NDC.
class RASTILE_API Pipeline {
public:
    /// There is no scene to fit planes to, so those that `view` leaves out are at 0.1 and 1000.
    Pipeline(const Camera& view, const Viewport& rectangle, ScreenConvention convention = {});

    PointTrace project(const glm::dvec3& world_position) const;
    /// The reverse of `project`: from x, y and a depth from 0 to 1.
    glm::dvec3 unproject(const glm::dvec3& screen) const;
    /// From the centre of a pixel and its value in `Frame::depth`.
    glm::dvec3 unproject(const glm::ivec2& pixel, double distance) const;

    CameraTransform camera;
    ViewportTransform viewport;
    Projection projection;
    Clipper clipper;

private:
    std::optional<double> near_plane_, far_plane_;
    std::array<double, 8> distortion_;
};

}  // namespace rastile
