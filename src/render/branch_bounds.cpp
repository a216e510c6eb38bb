#include "render/branch_bounds.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/branch_bounds.cpp"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {
namespace {

// What rounding can do to a depth from 0 to 1: in proportion, and beyond the far plane or near 0.
constexpr float depth_growth = 1.00001F, far_plane_slack = 1e-6F, least_depth_slack = 1e-9F;

/// The extent of boxes in homogeneous pixel coordinates, and after the divide.
struct Projected {
    Mask is_outside, reaches_eye;
    Float left, top, right, bottom, nearest;
};

HWY_INLINE Projected project_boxes(const BoxProjector& projector, const Branch& parent, float margin, int first) {
    const ViewedTree& tree = *parent.tree;
    const BoxTree::Children& boxes = tree.boxes->children(parent.node);
    const glm::mat4& m = tree.to_clip.matrix();
    std::array<std::array<Float, 2>, 3> ends;
    for (int axis = 0; axis < 3; ++axis)
        ends[axis] = {load(&boxes.low[axis][first]) - tree.padding, load(&boxes.high[axis][first]) + tree.padding};

    const PixelBox& area = parent.box;
    const float left = static_cast<float>(area.left) - margin, right = static_cast<float>(area.right + 1) + margin;
    const float top = static_cast<float>(area.top) - margin, bottom = static_cast<float>(area.bottom + 1) + margin;
    constexpr float far_away = 1e30F;
    Projected result{uniform_mask(false), uniform_mask(false), far_away, far_away, -far_away, -far_away, 0.0F};
    const Mask so_far = uniform_mask(true);
    std::array<Mask, 6> beyond{so_far, so_far, so_far, so_far, so_far, so_far};
    HWY_UNROLL(8)
    for (int corner = 0; corner < 8; ++corner) {
        const auto row = [&](int r) HWY_ATTR {
            return (ends[0][corner & 1] * m[0][r] + ends[1][corner >> 1 & 1] * m[1][r]) +
                   (ends[2][corner >> 2] * m[2][r] + m[3][r]);
        };
        const Float z = row(2), w = row(3), inverse_w = 1.0F / w;
        const Float x = row(0) * projector.scale.x + w * projector.offset.x;
        const Float y = row(1) * projector.scale.y + w * projector.offset.y;
        beyond = {beyond[0] & (x < w * left),
                  beyond[1] & (x > w * right),
                  beyond[2] & (y < w * top),
                  beyond[3] & (y > w * bottom),
                  beyond[4] & (z < w * -far_plane_slack),
                  beyond[5] & (z > w * depth_growth)};
        const Float column = x * inverse_w, line = y * inverse_w, depth = z * inverse_w;
        const Mask is_ordinary = (w > 0.0F) & (abs(column) + abs(line) + abs(depth) < far_away);
        result.reaches_eye = result.reaches_eye | ~is_ordinary;
        result.left = min(result.left, column);
        result.right = max(result.right, column);
        result.top = min(result.top, line);
        result.bottom = max(result.bottom, line);
        result.nearest = max(result.nearest, depth);
    }
    result.is_outside = ~(ends[0][0] <= ends[0][1]);
    for (const Mask& side : beyond) result.is_outside = result.is_outside | side;
    return result;
}

}  // namespace

int open_branch(const BoxProjector& projector, const Branch& parent, BoxProjector::Children& children) {
    const bool has_only_triangles = parent.tree->has_only_triangles;
    const float margin = has_only_triangles ? projector.margin : projector.line_margin;
    const float reach = margin - projector.sample_inset;
    const PixelBox& area = parent.box;
    int count = 0;
    for (int first = 0; first < BoxTree::fan_out; first += lanes) {
        const Projected boxes = project_boxes(projector, parent, margin, first);
        // The first and last pixels that have a sample between two positions.
        const auto first_pixel = [&](Float position, float least) HWY_ATTR {
            return truncate(select(boxes.reaches_eye, least, within(-floor(reach + 1.0F - position), least, 32767.0F)));
        };
        const auto last_pixel = [&](Float position, float most) HWY_ATTR {
            return truncate(select(boxes.reaches_eye, most, within(floor(position + reach), -1.0F, most)));
        };
        const Int left = first_pixel(boxes.left, area.left), right = last_pixel(boxes.right, area.right);
        const Int top = first_pixel(boxes.top, area.top), bottom = last_pixel(boxes.bottom, area.bottom);
        Float nearest = boxes.nearest * depth_growth + least_depth_slack;
        if (!has_only_triangles) nearest += nearest * projector.line_lift.per_depth + projector.line_lift.base;

        const auto starts = spill(left | shift_left<16>(top)), stops = spill(right | shift_left<16>(bottom));
        const auto depths = spill(as_bits(select(boxes.reaches_eye, around_the_eye, nearest)));
        for (unsigned rest = lane_bits(~(boxes.is_outside | (left > right) | (top > bottom))); rest != 0;
             rest &= rest - 1) {
            const int lane = std::countr_zero(rest);
            children[count++] = {parent.tree, parent.node.child(first + lane),
                                 std::bit_cast<PixelBox>(std::array{starts[lane], stops[lane]}),
                                 std::bit_cast<float>(depths[lane])};
        }
    }
    return count;
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {
namespace {

/// A transformed coordinate is off by a few roundings of its largest term. Moving the point by that much over the
/// row's gradient has the same effect.
float padding_for(const ModelToClip& to_clip, const Box& box, const Projection& projection) {
    const glm::mat4& m = to_clip.matrix();
    const glm::vec3 reach = glm::max(glm::abs(box.low), glm::abs(box.high));
    float padding = 0;
    for (const int row : {0, 1, projection.is_parallel() ? 2 : 3}) {
        const glm::vec3 gradient = glm::abs(glm::vec3(m[0][row], m[1][row], m[2][row]));
        const float sum = gradient.x + gradient.y + gradient.z;
        if (sum > 0) padding = std::max(padding, 1e-6F * (glm::dot(gradient, reach) + std::abs(m[3][row])) / sum);
    }
    return padding;
}

}  // namespace

ViewedTree::ViewedTree(const DrawList& draws, const Pipeline& pipeline)
    : boxes(&draws.tree.boxes()),
      to_clip(ModelTransform(translation(draws.tree.origin())), pipeline.camera, pipeline.projection),
      // Once for these boxes, and once for the instances' own transforms.
      padding(2 * padding_for(to_clip, {draws.box.low - draws.tree.origin(), draws.box.high - draws.tree.origin()},
                              pipeline.projection)),
      has_only_triangles(draws.has_only_triangles) {}

ViewedTree::ViewedTree(const DrawList& draws, std::uint32_t instance_index, const Pipeline& pipeline)
    : instance(&draws.place(instance_index)),
      index(instance_index),
      to_clip(instance->model, pipeline.camera, pipeline.projection),
      padding(instance->reach +
              padding_for(to_clip,
                          {instance->mesh->box.low - instance->reach, instance->mesh->box.high + instance->reach},
                          pipeline.projection)),
      mirrored(instance->mirrors != (linear_determinant(pipeline.camera.matrix()) < 0)),
      has_only_triangles(instance->mesh->has_only_triangles()) {
    boxes = &instance->mesh->tree;
    constexpr std::size_t most_searched = 32;
    may_blend = instance->materials.size() > most_searched ||
                std::ranges::any_of(instance->materials, &LinearMaterial::is_translucent);
}

BoxProjector::BoxProjector(Simd instructions, const View& view, int samples)
    : simd(instructions),
      sample_inset(static_cast<float>(SamplePattern::standard(samples).margin) / subpixel_steps),
      line_lift(detail::line_lift(view.pipeline)) {
    const glm::dmat4& to_screen = view.pipeline.viewport.matrix();
    const PixelRect pixels = view.pipeline.viewport.pixels();
    scale = {to_screen[0][0], to_screen[1][1]};
    offset = {to_screen[3][0] - pixels.x - view.area.x, to_screen[3][1] - pixels.y - view.area.y};
    constexpr float snapping_error = 0.01F, rounding_per_pixel = 2e-6F;
    margin = snapping_error + rounding_per_pixel * std::max(scale.x, -scale.y);
    line_margin = margin + std::max(view.point_size / 2, 1.0F) + 0.5F;
}

int BoxProjector::open(const Branch& parent, Children& children) const {
    return RASTILE_KERNEL(simd, open_branch)(*this, parent, children);
}

}  // namespace rastile::detail
#endif
