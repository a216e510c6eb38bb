// Takes a vector of rays through the trees together, one to a lane.
//
// Which boxes a ray is tried against depends on its neighbours, and so on the width of a vector. That cannot show: a
// hit is never counted as nearer than the ray's entry into its leaf, so skipping a farther leaf never loses the
// nearest hit, and ties go to the earlier triangle.
#include "raster/triangle_setup.hpp"
#include "rays/ray_scene.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "rays/cast.cpp"
#include <hwy/foreach_target.h>

#include "simd/float3-inl.hpp"
#include "simd/quads-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {
namespace {

constexpr float never = std::numeric_limits<float>::infinity();

/// Rays in one space. Their numbers are held to where no product of two can overflow, and NaN is taken out.
struct Packet {
    HWY_INLINE Packet(const Float3& from, const Float3& along, Float earliest)
        : origin(tamed(from.x), tamed(from.y), tamed(from.z)),
          direction(tamed(along.x), tamed(along.y), tamed(along.z)),
          inverse(inverted(direction.x), inverted(direction.y), inverted(direction.z)),
          start(earliest) {}

    /// Where each ray enters the box; `never` unless it does so by `end`.
    HWY_INLINE Float entry(const Box& box, Float end) const {
        constexpr float rounding = 1.000001F;
        const Float3 low = (Float3(box.low) - origin) * inverse, high = (Float3(box.high) - origin) * inverse;
        const Float in = max(max(min(low.x, high.x), min(low.y, high.y)), max(min(low.z, high.z), start));
        const Float out = min(min(max(low.x, high.x), max(low.y, high.y)), max(low.z, high.z)) * rounding;
        return select(in <= min(out, end), in, Float(never));
    }

    HWY_INLINE static Float tamed(Float value) { return within(value, -1e18F, 1e18F); }
    HWY_INLINE static Float inverted(Float value) { return 1.0F / select(abs(value) > 1e-18F, value, Float(1e-18F)); }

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
        if (node->count == 0) {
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
    Float near, gap, distance, u, v;  ///< `gap` is more than rounding can move a point near the ray's origin.
    Int instance, triangle;
};

/// Möller and Trumbore 1997. The edges are a little wide, so that no ray slips between two triangles. Faces in one
/// plane are sunk by different amounts, so that every ray meets them in one order: the table before the base of a
/// glass.
HWY_INLINE void meet(const Packet& packet, Float entry, const RayTriangle& triangle, int instance, int index,
                     Nearest& nearest) {
    constexpr float overlap = 2e-5F, sinking_per_layer = 2e-5F, sinking_per_instance = 1e-6F, sinking_of_a_back = 4e-5F;
    const glm::vec3& corner = triangle.vertex(0).position;
    const Float3 edge1 = triangle.vertex(1).position - corner, edge2 = triangle.vertex(2).position - corner;
    const Float3 from = packet.origin - Float3(corner), p = cross(packet.direction, edge2), q = cross(from, edge1);
    const Float scale = 1.0F / dot(edge1, p), u = dot(from, p) * scale, v = dot(packet.direction, q) * scale;
    const Mask is_inside = (u >= -overlap) & (v >= -overlap) & (u + v <= 1 + overlap);
    if (!any(is_inside)) return;

    const Float exact = dot(edge2, q) * scale;
    const float sinking = sinking_per_layer * static_cast<float>(triangle.layer) +
                          sinking_per_instance * static_cast<float>(instance % 16);
    const Float front = exact * (1 + sinking),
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

void cast_rays(const RayScene& scene, std::span<const Ray> rays, const float* boldness, RayHit* hits) {
    const int count = static_cast<int>(rays.size());
    for (int first = 0; first < count; first += lanes) {
        const auto pointers = pointers_at(rays.data(), min(lane_index() + first, count - 1));
        const Quad from = load_quads(pointers), along = load_quads(pointers, 4);
        const Packet packet({as_float(from.a), as_float(from.b), as_float(from.c)},
                            {as_float(along.a), as_float(along.b), as_float(along.c)}, 0.0F);
        const Float gap = (abs(packet.origin.x) + abs(packet.origin.y) + abs(packet.origin.z)) * 1e-5F;
        Nearest nearest{as_float(from.d), gap, as_float(along.d), 0.0F, 0.0F, RayHit::none, 0};
        const Float bold = boldness != nullptr ? load(boldness + first) : Float(-1.0F);
        traverse(scene.tree, packet, nearest.distance, [&](const RayTree::Node& leaf, Float leaf_entry) HWY_ATTR {
            const std::uint32_t index = scene.instance_of_leaf[leaf.first];
            const Float entry = select(bold < scene.instances[index].density, leaf_entry, Float(never));
            if (any(entry < never)) meet_instance(scene, static_cast<int>(index), packet, entry, nearest);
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

void RayScene::cast(Simd simd, std::span<const Ray> rays, std::vector<RayHit>& hits, const float* boldness) const {
    if (tree.empty())
        return hits.assign(rays.size(), {.distance = 0, .u = 0, .v = 0, .instance = RayHit::none, .triangle = 0});
    hits.resize(rays.size() + max_lanes);
    RASTILE_KERNEL(simd, cast_rays)(*this, rays, boldness, hits.data());
    hits.resize(rays.size());
}

}  // namespace rastile::detail
#endif
