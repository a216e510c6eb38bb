#pragma once

#include <optional>

#include "pipeline/depth_step.hpp"
#include "raster/triangle_setup.hpp"
#include "render/view.hpp"

namespace rastile::detail {

/// An instance as one view sees it.
struct ViewedInstance {
    ModelToClip to_clip;
    bool mirrored = false;
    bool is_outside = false;
    /// Added to each side of a box, it covers what rounding can do to the vertices inside.
    float padding = 0;

    ViewedInstance() = default;
    ViewedInstance(const DrawnInstance& instance, const Pipeline& pipeline);
};

/// Where the primitives in a box can land. It errs on the large and near side, so culling by it changes no pixel.
struct ScreenBounds {
    PixelBox box;  ///< Empty if they cannot be seen.
    float nearest = 0;
    bool is_known = true;  ///< If not, the box reaches behind the eye and `box` is the whole area.
};

class BoxProjector {
public:
    explicit BoxProjector(const View& view);
    ScreenBounds project(const ViewedInstance& instance, const Box& box, bool has_only_triangles) const;

private:
    glm::vec2 scale_, offset_;  // from NDC to the area's pixels
    glm::vec2 size_;
    float margin_;
    DepthStep line_lift_;
};

}  // namespace rastile::detail
