#pragma once

#include "pipeline/depth_step.hpp"
#include "raster/bins.hpp"
#include "render/view.hpp"

namespace rastile::detail {

/// A tree of boxes as one view sees it: an instance's clusters, or the scene's instances.
struct ViewedTree {
    ViewedTree() = default;
    ViewedTree(const DrawList& draws, const Pipeline& pipeline);
    ViewedTree(const DrawList& draws, std::uint32_t instance_index, const Pipeline& pipeline);

    const BoxTree* boxes = nullptr;
    const DrawnInstance* instance = nullptr;  ///< Null for the scene.
    std::uint32_t index = 0;                  ///< The instance's.
    ModelToClip to_clip;
    /// Added to each side of a box, it covers what rounding can do to the vertices inside.
    float padding = 0;
    bool mirrored = false, has_only_triangles = true;
    bool may_blend = false;
};

/// The `Branch::nearest` of a box that reaches behind the eye, and so can be anywhere in the picture.
inline constexpr float around_the_eye = 2;

/// Finds where the primitives in boxes can land. It errs on the large and near side, so culling by it changes no pixel.
struct BoxProjector {
    using Children = std::array<Branch, BoxTree::fan_out>;

    BoxProjector() = default;
    BoxProjector(Simd instructions, const View& view, int samples);

    /// The children of `parent` whose boxes hold a sample inside its own box. Returns their number.
    int open(const Branch& parent, Children& children) const;

    Simd simd = Simd::automatic;
    glm::vec2 scale{}, offset{};  ///< From NDC to the area's pixels.
    float margin = 0;             ///< For snapping and rounding, in pixels.
    float line_margin = 0;        ///< For the width of lines and points too.
    float sample_inset = 0;       ///< No sample is closer than this to its pixel's border.
    DepthStep line_lift;
};

}  // namespace rastile::detail
