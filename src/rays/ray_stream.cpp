#include "rays/ray_stream.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "rays/ray_stream.cpp"
#include <hwy/foreach_target.h>

#include "rays/fan_start-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {
namespace {

class Stream {
public:
    Stream(const RayScene& scene, const RayFans& rays, RayStream::Lists& lists)
        : scene_(scene), rays_(rays), lists_(lists) {}

    void run(float horizon, FunctionRef<void(std::span<const Crossing>)> judge) {
        constexpr float horizon_growth = 3;
        constexpr std::size_t most_unjudged = 1 << 14;
        start();
        for (;;) {
            do {
                sort(horizon);
                enter_instances();
                open_nodes();
                meet_leaves();
                if (lists_.touches.size() > most_unjudged) report(judge);
            } while (lists_.unsorted.count + lists_.nodes.count > 0);
            report(judge);
            const float nearest = resume();
            if (lists_.unsorted.count == 0) return;
            horizon = std::max(horizon, nearest) * horizon_growth;
        }
    }

private:
    void start() {
        for (RayStream::Steps* steps :
             {&lists_.unsorted, &lists_.nodes, &lists_.instances, &lists_.leaves, &lists_.later})
            steps->count = 0;
        lists_.touches.clear();
        lists_.courses.clear();
        // The last fan's last vector must not run into an instance's courses.
        add_courses(lists_.courses, rays_.count + WideTree::width);
        for (const RayFans::Fan& fan : rays_.fans) FanStart::in_scene(scene_, rays_, fan, lists_);
    }

    HWY_NOINLINE void sort(float horizon) {
        RayStream::Steps& from = lists_.unsorted;
        const std::size_t count = std::exchange(from.count, 0);
        StepWriter nodes(lists_.nodes, count), instances(lists_.instances, count), leaves(lists_.leaves, count),
            later(lists_.later, count);
        for (std::size_t i = 0; i < count; i += lanes) {
            const Int child = load(&from.child[i]), course = load(&from.course[i]);
            const Float entry = load(&from.entry[i]);
            const Mask is_step = lanes_before(count, i), is_due = is_step & (entry <= horizon);
            const Mask is_leaf = is_due & (child < 0), is_in_scene = course < rays_.count;
            nodes.add(and_not(is_due, is_leaf), child, course, entry);
            instances.add(is_leaf & is_in_scene, child, course, entry);
            leaves.add(and_not(is_leaf, is_in_scene), child, course, entry);
            later.add(and_not(is_step, is_due), child, course, entry);
        }
    }

    /// Takes up the steps that were left for later, unless their rays have been stopped. Returns the nearest entry.
    HWY_NOINLINE float resume() {
        const RayStream::Steps& from = lists_.later;
        const std::size_t count = std::exchange(lists_.later.count, 0);
        StepWriter resumed(lists_.unsorted, count);
        Float nearest = std::numeric_limits<float>::infinity();
        for (std::size_t i = 0; i < count; i += lanes) {
            const Mask is_step = lanes_before(count, i);
            const Int course = zero_unless(is_step, load(&from.course[i]));
            const Int ray = gather(&lists_.courses.front().ray, course * static_cast<std::int32_t>(sizeof(Course) / 4));
            const Float entry = load(&from.entry[i]);
            const Mask goes_on = is_step & (entry <= gather(rays_.end.data(), ray));
            resumed.add(goes_on, load(&from.child[i]), course, entry);
            nearest = select(goes_on, min(nearest, entry), nearest);
        }
        return hn::GetLane(hn::MinOfLanes(FloatTag(), nearest.raw));
    }

    HWY_NOINLINE void enter_instances() {
        const RayStream::Steps& from = lists_.instances;
        const std::size_t count = std::exchange(lists_.instances.count, 0), first = add_courses(lists_.courses, count);
        StepWriter nodes(lists_.nodes, count);
        for (std::size_t i = 0; i < count; i += lanes) {
            LanePointers<const Course> outer;
            LanePointers<const Affine> maps;
            std::array<std::int32_t, lanes> trees;
            std::array<float, lanes> boldness;
            for (int lane = 0; lane < lanes; ++lane) {
                const std::size_t step = std::min(i + lane, count - 1);
                const std::uint32_t instance = scene_.instance_of_leaf[scene_.wide.leaves[~from.child[step]].first];
                outer[lane] = &lists_.courses[from.course[step]];
                maps[lane] = &scene_.instances[instance].to_mesh;
                trees[lane] = static_cast<std::int32_t>(instance + 1);
                boldness[lane] = scene_.wide_trees[instance + 1].has_densities ? outer[lane]->boldness : -1;
            }
            const Quad a = load_quads(maps), b = load_quads(maps, 4), c = load_quads(maps, 8);
            const auto turned = [&](const Float3& vector) HWY_ATTR {
                return as_vector(a) * vector.x + as_vector({a.d, b.a, b.b, 0}) * vector.y +
                       as_vector({b.c, b.d, c.a, 0}) * vector.z;
            };
            const Float3 origin = tamed(turned(as_vector(load_quads(outer))) + as_vector({c.b, c.c, c.d, 0}));
            const Float3 direction = tamed(turned(as_vector(load_quads(outer, 4))));
            const Float entry = load(&from.entry[i]);
            CourseLanes{origin,
                        direction,
                        inverted(direction),
                        entry,
                        load(boldness.data()),
                        load(&from.course[i]),
                        load(trees.data())}
                .store_to(lists_.courses.data() + first + i);
            nodes.add(lanes_before(count, i), 0, lane_index() + static_cast<std::int32_t>(first + i), entry);
        }
    }

    HWY_NOINLINE void open_nodes() {
        // Taking the newest ones, and not too many, bounds the lists.
        constexpr std::size_t most_at_once = 512;
        RayStream::Steps& from = lists_.nodes;
        const std::size_t end = from.count, first = from.count -= std::min(end, most_at_once);
        StepWriter found(lists_.unsorted, (end - first) * WideTree::width);
        const std::int32_t *children = from.child.data(), *places = from.course.data();
        const Course* courses = lists_.courses.data();
        const WideView* trees = scene_.wide_trees.data();
        const float* ends = rays_.end.data();
        for (std::size_t step = first; step < end; ++step) {
            const std::int32_t place = places[step];
            const Course& course = courses[place];
            const WideTree::Node& node = trees[course.tree].nodes[children[step]];
            const Sleeves* sleeves = trees[course.tree].sleeves;
            const std::array<std::int32_t, 3> near = course.near_planes;
            const Float3 origin = course.origin, inverse = course.inverse;
            const Float start = course.start, limit = ends[course.ray], boldness = course.boldness;
            for (int i = 0; i < WideTree::width; i += lanes) {
                const auto reach = [&](int side) HWY_ATTR {
                    const auto row = [&](int axis) HWY_ATTR { return load(&node.planes[near[axis] ^ side][i]); };
                    return (Float3(row(0), row(1), row(2)) - origin) * inverse;
                };
                const Float3 in = reach(0), out = reach(1);
                const Float entry = max(max(in.x, in.y), max(in.z, start));
                const Float exit = min(min(min(out.x, out.y), out.z) * exit_rounding, limit);
                Mask is_met = (entry <= exit) & (boldness < load(&node.density[i]));
                if (sleeves != nullptr) {
                    const auto row = [&](int index) HWY_ATTR { return load(&sleeves[children[step]].rows[index][i]); };
                    is_met = and_not(is_met, misses_sleeve(origin, course.direction, row));
                }
                found.add(is_met, load(&node.children[i]), place, entry);
            }
        }
    }

    /// Möller and Trumbore 1997, with no division.
    HWY_NOINLINE void meet_leaves() {
        const RayStream::Steps& from = lists_.leaves;
        const std::size_t count = std::exchange(lists_.leaves.count, 0), before = lists_.touches.size();
        lists_.touches.resize(before + count);
        RayStream::Touch* next = lists_.touches.data() + before;
        const Course* courses = lists_.courses.data();
        const WideView* trees = scene_.wide_trees.data();
        for (std::size_t step = 0; step < count; ++step) {
            const Course& course = courses[from.course[step]];
            const LeafTriangles leaf = trees[course.tree].triangles_in(~from.child[step]);
            const Float3 direction = course.direction;
            unsigned met = 0;
            for (int i = 0; i < (lanes == WideTree::width ? 1 : leaf.count); i += lanes) {
                const TriangleLanes triangle(leaf, i);
                const Float3 offset = Float3(course.origin) - triangle.corner;
                const Float3 p = cross(direction, triangle.edge2), q = cross(offset, triangle.edge1);
                const Float determinant = dot(triangle.edge1, p), size = abs(determinant);
                const auto signed_alike = [&](Float value)
                                              HWY_ATTR { return select(determinant < 0.0F, -value, value); };
                const Float u = signed_alike(dot(offset, p)), v = signed_alike(dot(direction, q)),
                            overlap = size * -edge_overlap;
                met |= lane_bits((u >= overlap) & (v >= overlap) & (u + v < size - overlap) &
                                 (signed_alike(dot(triangle.edge2, q)) > 0.0F))
                       << i;
            }
            met &= (1U << leaf.count) - 1;
            *next = {from.course[step], ~from.child[step], from.entry[step], met};
            next += met != 0 ? 1 : 0;
        }
        lists_.touches.resize(next - lists_.touches.data());
    }

    /// A ray that only grazes a triangle counts if it meets the narrow leaf's box too, as it would have to in a packet.
    /// Otherwise a probe on an edge would be shadowed by the widened face beyond it.
    HWY_NOINLINE bool meets_narrow_leaf(const Course& course, int triangle) const {
        const RayTree& tree = scene_.instances[course.tree - 1].mesh->tree;
        const Box& box = tree.leaf_of(triangle).box;
        const Span span(box.low - course.origin, box.high - course.origin, course.inverse, course.start);
        return tree.root().is_leaf || any(span.entry <= span.exit);
    }

    void add_crossing(const RayStream::Touch& touch, int place) {
        const Course& course = lists_.courses[touch.course];
        const WideView& tree = scene_.wide_trees[course.tree];
        const LeafTriangles leaf = tree.triangles_in(touch.leaf);
        const auto vector = [&](int row) {
            return glm::vec3(leaf.row(row)[place], leaf.row(row + 1)[place], leaf.row(row + 2)[place]);
        };
        const glm::vec3 offset = course.origin - vector(0), edge1 = vector(3), edge2 = vector(6);
        const glm::vec3 p = glm::cross(course.direction, edge2), q = glm::cross(offset, edge1);
        const float scale = 1 / glm::dot(edge1, p), exact = glm::dot(edge2, q) * scale;
        const int instance = course.tree - 1, triangle = static_cast<int>(tree.leaves[touch.leaf].first) + place;
        const glm::vec3 origin = glm::abs(lists_.courses[course.ray].origin);
        const float front = exact * (1 + sinking_of(tree.triangles[triangle], instance));
        const float gap = (origin.x + origin.y + origin.z) * gap_of_a_back;
        const float sunk = scale > 0 ? front : front * (1 + sinking_of_a_back) + gap;
        // No crossing is nearer than the entry into its leaf, so skipping a farther leaf never loses the nearest.
        const float distance = std::max(sunk, touch.entry);
        if (!(exact > 0 && distance <= rays_.end[course.ray])) return;
        const float u = glm::dot(offset, p) * scale, v = glm::dot(course.direction, q) * scale;
        if ((std::min({u, v, 1 - u - v}) < edge_overlap || exact < gap) && !meets_narrow_leaf(course, triangle)) return;
        lists_.crossings.emplace_back() = {
            {distance, u, v, instance, triangle}, course.ray, glm::cross(edge1, edge2) * scale, scale < 0};
    }

    void report(FunctionRef<void(std::span<const Crossing>)> judge) {
        lists_.crossings.clear();
        for (const RayStream::Touch& touch : lists_.touches) {
            for (unsigned left = touch.triangles; left != 0; left &= left - 1)
                add_crossing(touch, std::countr_zero(left));
        }
        lists_.touches.clear();
        if (!lists_.crossings.empty()) judge(lists_.crossings);
    }

    const RayScene& scene_;
    const RayFans& rays_;
    RayStream::Lists& lists_;
};

}  // namespace

void stream_rays(const RayScene& scene, const RayFans& rays, float near,
                 FunctionRef<void(std::span<const Crossing>)> judge, RayStream::Lists& lists) {
    Stream(scene, rays, lists).run(near, judge);
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

void RayFans::reserve(int more) {
    for (Buffer<float>* row : {&x, &y, &z, &boldness, &end})
        row->resize(std::max<std::size_t>(row->size(), count + more + WideTree::width));
}

void RayStream::cast(Simd simd, const RayScene& scene, const RayFans& rays, float near,
                     FunctionRef<void(std::span<const Crossing>)> judge) {
    if (!scene.tree.empty()) RASTILE_KERNEL(simd, stream_rays)(scene, rays, near, judge, lists_);
}

}  // namespace rastile::detail
#endif
