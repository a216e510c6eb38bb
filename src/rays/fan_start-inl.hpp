// The first steps of a fan. All of its rays would enter every box around their origin, so those boxes are opened once
// for them all, and whatever lies below the fan is dropped. From an open, convex surface, little is left to do.
#if defined(RASTILE_FAN_START_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef RASTILE_FAN_START_INL
#undef RASTILE_FAN_START_INL
#else
#define RASTILE_FAN_START_INL
#endif

#include "rays/stream_steps-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

/// A fan in the space of one tree.
class FanStart {
public:
    /// Writes the fan's own courses, and its first steps.
    static void in_scene(const RayScene& scene, const RayFans& rays, const RayFans::Fan& fan, RayStream::Lists& lists) {
        FanStart start(scene, rays, fan, lists, 0);
        start.write_courses(fan.first);
        // Sharing pays only among many.
        constexpr int fewest_shared = 8;
        if (fan.count < fewest_shared) return start.add_root_steps();
        start.open(0);
        for (int i = 0; i < start.instance_count_; ++i)
            FanStart(scene, rays, fan, lists, start.instances_[i] + 1).open(0);
    }

private:
    HWY_INLINE FanStart(const RayScene& scene, const RayFans& rays, const RayFans::Fan& fan, RayStream::Lists& lists,
                        int tree)
        : scene_(scene),
          rays_(rays),
          fan_(fan),
          lists_(lists),
          tree_(tree),
          view_(scene.wide_trees[tree]),
          origin_(fan.origin),
          up_(fan.up) {
        if (tree == 0) return;
        const RayInstance& instance = scene.instances[tree - 1];
        origin_ = instance.to_mesh.point(origin_);
        for (int axis = 0; axis < 3; ++axis) up_[axis] = glm::dot(instance.to_rays.axes[axis], fan.up);
    }

    HWY_INLINE Float3 direction(int i) const {
        return {load(&lists_.fan[0][i]), load(&lists_.fan[1][i]), load(&lists_.fan[2][i])};
    }
    HWY_INLINE Float3 inverse(int i) const {
        return {load(&lists_.fan[3][i]), load(&lists_.fan[4][i]), load(&lists_.fan[5][i])};
    }
    HWY_INLINE Float boldness(int i) const {
        return view_.has_densities ? load(&rays_.boldness[fan_.first + i]) : Float(-1.0F);
    }

    void write_courses(std::size_t first) {
        first_course_ = static_cast<int>(first);
        for (Buffer<float>& row : lists_.fan) row.resize(fan_.count + lanes);
        for (int i = 0; i < fan_.count; i += lanes) {
            const int ray = fan_.first + i;
            const Float3 given(load(&rays_.x[ray]), load(&rays_.y[ray]), load(&rays_.z[ray]));
            const Float3 own = tamed(tree_ == 0 ? given : transform(scene_.instances[tree_ - 1].to_mesh.axes, given));
            const CourseLanes courses{tamed(origin_), own, inverted(own), 0.0F, boldness(i), lane_index() + ray, tree_};
            courses.store_to(lists_.courses.data() + first + i);
            const std::array rows{own.x, own.y, own.z, courses.inverse.x, courses.inverse.y, courses.inverse.z};
            for (std::size_t row = 0; row < rows.size(); ++row) store(rows[row], &lists_.fan[row][i]);
        }
    }

    /// An instance's are written only once something lies above the fan.
    HWY_INLINE void need_courses() {
        if (first_course_ < 0) write_courses(add_courses(lists_.courses, fan_.count));
    }

    void add_root_steps() {
        StepWriter steps(lists_.unsorted, fan_.count);
        for (int i = 0; i < fan_.count; i += lanes)
            steps.add(lanes_before(fan_.count, i), 0, lane_index() + (first_course_ + i), 0.0F);
    }

    // NOLINTNEXTLINE(misc-no-recursion): no deeper than the tree
    void open(int place) {
        // A leaf counts as close within this share of its size.
        constexpr float closeness = 0.25F;
        const WideTree::Node& node = view_.nodes[place];
        unsigned above = 0, around = 0, close = 0;
        for (int i = 0; i < WideTree::width; i += lanes) {
            const auto row = [&](int plane) HWY_ATTR { return load(&node.planes[plane][i]); };
            const Float3 low = Float3(row(0), row(2), row(4)) - origin_,
                         high = Float3(row(1), row(3), row(5)) - origin_;
            const Float3 top(up_.x > 0 ? high.x : low.x, up_.y > 0 ? high.y : low.y, up_.z > 0 ? high.z : low.z);
            const Float gap = max(largest(low), largest(high * -1.0F));
            above |=
                lane_bits(and_not(load(&node.density[i]) > (view_.has_densities ? 0.0F : -1.0F), dot(top, up_) < 0.0F))
                << i;
            around |= lane_bits(gap <= 0.0F) << i;
            close |= lane_bits(gap <= largest(high - low) * closeness) << i;
        }
        for (; above != 0; above &= above - 1) {
            const int i = std::countr_zero(above), child = node.children[i];
            const bool is_around = (around >> i & 1) != 0;
            if (child >= 0 && is_around) {
                open(child);
            } else if (child < 0 && tree_ == 0 && is_around && instance_count_ < most_instances) {
                instances_[instance_count_++] = static_cast<int>(scene_.instance_of_leaf[view_.leaves[~child].first]);
            } else if (child < 0 && tree_ != 0 && (close >> i & 1) != 0) {
                meet_triangles(~child, node.density[i]);
            } else {
                meet_box(node, i);
            }
        }
    }

    void meet_box(const WideTree::Node& node, int place) {
        need_courses();
        const Box box = node.box(place);
        const Float3 low = box.low - origin_, high = box.high - origin_;
        const Sleeves* sleeves = view_.sleeves != nullptr ? &view_.sleeves[&node - view_.nodes] : nullptr;
        const Float density = node.density[place];
        StepWriter steps(lists_.unsorted, fan_.count);
        for (int i = 0, count = fan_.count, child = node.children[place], first = first_course_; i < count;
             i += lanes) {
            const Span span(low, high, inverse(i), 0.0F);
            Mask is_met = (span.entry <= span.exit) & (boldness(i) < density) & lanes_before(count, i);
            if (sleeves != nullptr) {
                const auto row = [&](int index) HWY_ATTR { return Float(sleeves->rows[index][place]); };
                is_met = and_not(is_met, misses_sleeve(origin_, direction(i), row));
            }
            steps.add(is_met, child, lane_index() + (first + i), span.entry);
        }
    }

    /// A close leaf is in the way of many rays. So each of its triangles becomes the three planes through the origin
    /// and an edge, and a vector of rays meets those.
    void meet_triangles(int leaf_place, float density) {
        constexpr float rounding_of_a_volume = 3e-7F;
        const LeafTriangles leaf = view_.triangles_in(leaf_place);
        std::array<std::array<float, WideTree::width>, 9> planes;
        unsigned above = 0;
        for (int i = 0; i < leaf.count; i += lanes) {
            const TriangleLanes triangle(leaf, i);
            const Float3 corner = triangle.corner - origin_, normal = cross(triangle.edge1, triangle.edge2);
            const Float rise1 = dot(triangle.edge1, up_), rise2 = dot(triangle.edge2, up_);
            const Float top = at_least(rise1, at_least(rise2, 0.0F)),
                        widening = (abs(rise1) + abs(rise2)) * (2 * edge_overlap);
            const Float3 u = cross(triangle.edge2, corner), v = cross(corner, triangle.edge1),
                         overlap = normal * edge_overlap;
            const Float volume = dot(triangle.edge2, v), sign = select(volume < 0.0F, Float(-1.0F), Float(1.0F));
            // Rounding can put the origin on either side of a sliver, and a packet would go by that.
            const Mask is_side_sure = abs(volume) > largest(abs(triangle.edge1)) * largest(abs(triangle.edge2)) *
                                                        largest(abs(corner)) * rounding_of_a_volume;
            const Mask is_below = is_side_sure & (dot(corner, up_) + top + widening < 0.0F);
            above |= lane_bits(and_not(lanes_before(leaf.count, i), is_below)) << i;
            const std::array sides{(u + overlap) * sign, (v + overlap) * sign, (normal + overlap - u - v) * sign};
            for (std::size_t side = 0; side < 3; ++side) {
                store(sides[side].x, &planes[3 * side][i]), store(sides[side].y, &planes[3 * side + 1][i]);
                store(sides[side].z, &planes[3 * side + 2][i]);
            }
        }
        if (above == 0) return;
        need_courses();
        for (int i = 0; i < fan_.count; i += lanes) {
            const Float3 along = direction(i);
            Int met = 0;
            for (unsigned left = above; left != 0; left &= left - 1) {
                const int k = std::countr_zero(left);
                const auto is_inside = [&](int row) HWY_ATTR {
                    return dot(along, {planes[row][k], planes[row + 1][k], planes[row + 2][k]}) > 0.0F;
                };
                met = met | zero_unless(is_inside(0) & is_inside(3) & is_inside(6), Int(1 << k));
            }
            add_touches(lane_bits((met > 0) & (boldness(i) < density) & lanes_before(fan_.count, i)),
                        {lane_index() + (first_course_ + i), leaf_place, 0, met});
        }
    }

    HWY_INLINE void add_touches(unsigned chosen, const Quad& touches) {
        if (chosen == 0) return;
        const std::size_t before = lists_.touches.size();
        lists_.touches.resize(before + lanes + 1);
        RayStream::Touch* next = &lists_.touches[before];
        store_quads(touches, assign_records(chosen, next));
        lists_.touches.resize(before + std::popcount(chosen));
    }

    static constexpr int most_instances = 16;

    const RayScene& scene_;
    const RayFans& rays_;
    const RayFans::Fan& fan_;
    RayStream::Lists& lists_;
    int tree_;
    const WideView& view_;
    glm::vec3 origin_, up_;
    int first_course_ = -1;
    std::array<int, most_instances> instances_{};  // those around the origin
    int instance_count_ = 0;
};

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
