// Takes a vector of rays through the trees together, one to a lane.
//
// Which boxes a ray is tried against depends on its neighbours, and so on the width of a vector. That cannot show: a
// hit is never counted as nearer than the ray's entry into its leaf, so skipping a farther leaf never loses the
// nearest hit, and ties go to the earlier triangle.
#include "raster/tile.hpp"
#include "rays/ray_scene.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "rays/cast.cpp"
#include <hwy/foreach_target.h>

#include "rays/intersection-inl.hpp"
#include "simd/quads-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {
namespace {

constexpr float never = std::numeric_limits<float>::infinity();

/// Rays in one space.
struct Packet {
    HWY_INLINE Packet(const Float3& from, const Float3& along, Float earliest)
        : origin(tamed(from)), direction(tamed(along)), inverse(inverted(direction)), start(earliest) {}

    /// Where each ray enters the box; `never` unless it does so by `end`.
    HWY_INLINE Float entry(const Box& box, Float end) const {
        const Span span(Float3(box.low) - origin, Float3(box.high) - origin, inverse, start);
        return select(span.starts_by(end), span.entry, Float(never));
    }

    Float3 origin, direction, inverse;
    Float start;
};

/// Calls `visit(leaf, entry)`, nearest first for most rays. A visit may bring `end` closer.
template <class Visit>
HWY_INLINE void traverse(const RayTree& tree, const Packet& packet, const Float& end, const Visit& visit) {
    std::array<const RayTree::Node*, RayTree::most_depth> waiting;
    std::array<Float, RayTree::most_depth> entries;
    int depth = 0;
    const RayTree::Node* node = &tree.root();
    Float entry = packet.start;
    for (;;) {
        if (!node->is_leaf) {
            const RayTree::Node *first = &tree.child(*node, 0), *second = first + 1;
            Float first_entry = packet.entry(first->box, end), second_entry = packet.entry(second->box, end);
            const unsigned in_first = lane_bits(first_entry < never), in_second = lane_bits(second_entry < never);
            if (in_first != 0 && in_second != 0) {
                const bool swaps =
                    2 * std::popcount(lane_bits(second_entry < first_entry)) > std::popcount(in_first | in_second);
                waiting[depth] = swaps ? first : second;
                entries[depth++] = swaps ? first_entry : second_entry;
                node = swaps ? second : first;
                entry = swaps ? second_entry : first_entry;
                continue;
            }
            if ((in_first | in_second) != 0) {
                node = in_first != 0 ? first : second;
                entry = min(first_entry, second_entry);
                continue;
            }
        } else {
            visit(*node, entry);
        }
        do {
            if (depth-- == 0) return;
        } while (!any(entries[depth] <= end));
        node = waiting[depth];
        entry = entries[depth];
    }
}

struct Nearest {
    Float near, gap, distance, u, v;
    Int instance, triangle;
};

/// Möller and Trumbore 1997.
HWY_INLINE void meet(const Packet& packet, Float entry, const RayTriangle& triangle, int instance, int index,
                     Nearest& nearest) {
    const glm::vec3& corner = triangle.vertex(0).position;
    const Float3 edge1 = triangle.vertex(1).position - corner, edge2 = triangle.vertex(2).position - corner;
    const Float3 from = packet.origin - Float3(corner), p = cross(packet.direction, edge2), q = cross(from, edge1);
    const Float scale = 1.0F / dot(edge1, p), u = dot(from, p) * scale, v = dot(packet.direction, q) * scale;
    const Mask is_inside = (u >= -edge_overlap) & (v >= -edge_overlap) & (u + v <= 1 + edge_overlap);
    if (!any(is_inside)) return;

    const Float exact = dot(edge2, q) * scale;
    const Float front = exact * (1 + sinking_of(triangle, instance)),
                sunk = select(scale > 0.0F, front, front * (1 + sinking_of_a_back) + nearest.gap);
    const Float distance = at_least(sunk, entry);
    const Mask is_earlier =
        (nearest.instance > instance) | ((nearest.instance == instance) & (nearest.triangle > index));
    const Mask wins = is_inside & (exact > 0.0F) & (sunk > nearest.near) &
                      ((distance < nearest.distance) | ((distance == nearest.distance) & is_earlier));
    nearest.distance = select(wins, distance, nearest.distance);
    nearest.u = select(wins, u, nearest.u);
    nearest.v = select(wins, v, nearest.v);
    nearest.instance = select(wins, Int(instance), nearest.instance);
    nearest.triangle = select(wins, Int(index), nearest.triangle);
}

HWY_NOINLINE void meet_instance(const RayScene& scene, int index, const Packet& outer, Float entry, Nearest& result) {
    const RayInstance& instance = scene.instances[index];
    const Packet packet(transform(instance.to_mesh.axes, outer.origin) + Float3(instance.to_mesh.offset),
                        transform(instance.to_mesh.axes, outer.direction), entry);
    Nearest nearest = result;
    traverse(instance.mesh->tree, packet, nearest.distance, [&](const RayTree::Node& leaf, Float leaf_entry) HWY_ATTR {
        for (std::uint32_t item = leaf.first; item < leaf.first + leaf.count; ++item)
            meet(packet, leaf_entry, instance.mesh->triangles[item], index, static_cast<int>(item), nearest);
    });
    result = nearest;
}

}  // namespace

void cast_rays(const RayScene& scene, std::span<const Ray> rays, RayHit* hits) {
    const int count = static_cast<int>(rays.size());
    for (int first = 0; first < count; first += lanes) {
        const auto pointers = pointers_at(rays.data(), min(lane_index() + first, count - 1));
        const Quad from = load_quads(pointers), along = load_quads(pointers, 4);
        const Float3 origin(as_float(from.a), as_float(from.b), as_float(from.c));
        const Float near = as_float(from.d), gap = (abs(origin.x) + abs(origin.y) + abs(origin.z)) * gap_of_a_back;
        // A ray that goes on behind a surface skips the boxes before it, but not those of faces that are sunk past it.
        constexpr float before_any_sinking = 0.998F;
        const Packet packet(origin, {as_float(along.a), as_float(along.b), as_float(along.c)},
                            at_least(near * before_any_sinking - gap * 2.0F, 0.0F));
        Nearest nearest{near, gap, as_float(along.d), 0.0F, 0.0F, RayHit::none, 0};
        traverse(scene.tree, packet, nearest.distance, [&](const RayTree::Node& leaf, Float entry) HWY_ATTR {
            meet_instance(scene, static_cast<int>(scene.instance_of_leaf[leaf.first]), packet, entry, nearest);
        });
        const auto results = consecutive(hits + first);
        store_quads({as_bits(nearest.distance), as_bits(nearest.u), as_bits(nearest.v), nearest.instance}, results);
        const auto triangles = spill(nearest.triangle);
        for (int lane = 0; lane < lanes; ++lane) results[lane]->triangle = triangles[lane];
    }
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

void RayScene::cast(Simd simd, std::span<const Ray> rays, std::vector<RayHit>& hits) const {
    if (tree.empty())
        return hits.assign(rays.size(), {.distance = 0, .u = 0, .v = 0, .instance = RayHit::none, .triangle = 0});
    hits.resize(rays.size() + max_lanes);
    RASTILE_KERNEL(simd, cast_rays)(*this, rays, hits.data());
    hits.resize(rays.size());
}

}  // namespace rastile::detail
#endif
