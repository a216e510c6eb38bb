#include "transport/probes/neighbours.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "transport/probes/neighbours.cpp"
#include <hwy/foreach_target.h>

#include "simd/float3-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {
namespace {

/// Calls `visit(first, is_probe)` for the vectors of each layer's probes. Whole rows are taken, which keeps runs long.
template <class Visit>
HWY_INLINE void for_each_vector(const BlockPart& part, const Visit& visit) {
    for (int z = part.low.z; z <= part.high.z; ++z) {
        const int end = part.block.end_of({part.high.x, part.high.y, z});
        for (int first = part.block.start_of({part.low.x, part.low.y, z}); first < end; first += lanes)
            visit(first, lane_index() < end - first);
    }
}

HWY_INLINE Float3 load_vector(const ProbeBlock& block, int row, int first) {
    return {load(block.row(row) + first), load(block.row(row + 1) + first), load(block.row(row + 2) + first)};
}

}  // namespace

void list_around(const BlockPart& part, float cells_per_unit, const glm::vec3& centre, float distance,
                 std::vector<Probe*>& probes) {
    for_each_vector(part, [&](int first, Mask is_probe) HWY_ATTR {
        const Float3 offset = load_vector(part.block, ProbeBlock::positions, first) * cells_per_unit - centre;
        const auto outside = [](Float along) HWY_ATTR { return at_least(abs(along) - 0.5F, 0.0F); };
        const Float3 gap(outside(offset.x), outside(offset.y), outside(offset.z));
        for (unsigned near = lane_bits(is_probe & (dot(gap, gap) < distance * distance)); near != 0; near &= near - 1)
            probes.push_back(&part.block.all()[first + std::countr_zero(near)]);
    });
}

void list_helpers(const BlockPart& part, const Probe& probe, float radius, Buffer<Helper>& helpers) {
    constexpr float widest_cosine = 0.8F, thickest = 0.3F;
    for_each_vector(part, [&](int first, Mask is_probe) HWY_ATTR {
        const Float3 offset =
            (load_vector(part.block, ProbeBlock::positions, first) - probe.point.position) * (1 / probe.cell_size);
        const Float3 normal = load_vector(part.block, ProbeBlock::normals, first);
        const Float step = abs(dot(offset, normal + probe.normal)) * 0.5F;
        const Float square = dot(offset, offset), likeness = at_least(dot(normal, probe.normal) - widest_cosine, 0.0F) *
                                                             at_least(thickest - step, 0.0F);
        std::array<float, lanes> squares, likenesses;
        store(square, squares.data()), store(likeness, likenesses.data());
        for (unsigned near = lane_bits(is_probe & (square < radius * radius) & (likeness > 0.0F)); near != 0;
             near &= near - 1) {
            const int lane = std::countr_zero(near);
            helpers.emplace_back() = {&part.block.all()[first + lane], squares[lane], likenesses[lane]};
        }
    });
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

void list_around(Simd simd, const BlockPart& part, float cells_per_unit, const glm::vec3& centre, float distance,
                 std::vector<Probe*>& probes) {
    RASTILE_KERNEL(simd, list_around)(part, cells_per_unit, centre, distance, probes);
}

void list_helpers(Simd simd, const BlockPart& part, const Probe& probe, float radius, Buffer<Helper>& helpers) {
    RASTILE_KERNEL(simd, list_helpers)(part, probe, radius, helpers);
}

}  // namespace rastile::detail
#endif
