#include "surface/source_triangles.hpp"

#include "surface/interpolation.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "surface/source_triangles.cpp"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

/// The cluster must have it.
std::uint32_t corners_of_primitive(const Cluster& cluster, std::uint32_t primitive) {
    const auto* ids = reinterpret_cast<const std::int32_t*>(cluster.ids);
    for (int i = 0;; i += lanes) {
        if (const unsigned found = lane_bits(load(ids + i) == static_cast<std::int32_t>(primitive)))
            return cluster.corners[i + std::countr_zero(found)];
    }
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {
namespace {

SourceTriangle source_of(const Tile& tile, std::int32_t id) {
    const SetupTriangle& setup = *tile.triangles[id].setup;
    const Cluster& cluster =
        *std::prev(std::ranges::upper_bound(tile.clusters, id, {}, &TileCluster::first_id))->cluster;
    const std::uint32_t word = RASTILE_KERNEL(tile.simd, corners_of_primitive)(cluster, setup.primitive);
    SourceTriangle source{{}, {}, {}, &cluster, word, id};
    for (int corner = 0; corner < 3; ++corner) {
        const std::uint32_t vertex = corners::vertex(setup.corners, corner);
        const auto is_corner = [&](int given) {
            return vertex == corners::vertex(word, given) && vertex != corners::vertex(word, 0) ? 1.0F : 0.0F;
        };
        source.second_weights[corner] = setup.is_cut() ? setup.weights_of_cut(vertex).y : is_corner(1);
        source.third_weights[corner] = setup.is_cut() ? setup.weights_of_cut(vertex).z : is_corner(2);
    }
    return source;
}

}  // namespace

void SourceTriangles::find(const ViewContext& context, const Tile& tile, const FragmentList& fragments) {
    triangles.clear();
    if (place_of_id_.size() < tile.triangles.size()) place_of_id_.resize(2 * tile.triangles.size());
    for (int i = 0; i < padded_count(fragments.count); ++i) {
        const std::int32_t id = fragments.id[i];
        std::uint32_t& place = place_of_id_[id];
        if (place >= triangles.size() || triangles[place].id != id) {
            place = static_cast<std::uint32_t>(triangles.size());
            triangles.push_back(source_of(tile, id));
        }
        of_fragment[i] = static_cast<std::int32_t>(place);
    }
    interpolate_weights(context, tile, fragments, *this);
}

}  // namespace rastile::detail
#endif
