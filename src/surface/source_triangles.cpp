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

/// A binary search with no branches, which could not be predicted.
const Cluster& cluster_with(const Tile& tile, std::int32_t id) {
    const TileCluster* found = tile.clusters.data();
    for (std::size_t count = tile.clusters.size(); count > 1; count -= count / 2)
        found += found[count / 2].first_id <= id ? count / 2 : 0;
    return *found->cluster;
}

SourceTriangle source_of(const Tile& tile, std::int32_t id) {
    const SetupTriangle& setup = *tile.triangles[id].setup;
    const Cluster& cluster = cluster_with(tile, id);
    const std::uint32_t word = RASTILE_KERNEL(tile.simd, corners_of_primitive)(cluster, setup.primitive);
    SourceTriangle source{{}, {}, {}, &cluster, word};
    for (int corner = 0; corner < 3; ++corner) {
        const std::uint32_t vertex = corners::vertex(setup.corners, corner);
        const auto is_corner = [&](int given) {
            return static_cast<float>(static_cast<int>(vertex == corners::vertex(word, given)) &
                                      static_cast<int>(vertex != corners::vertex(word, 0)));
        };
        source.second_weights[corner] = setup.is_cut() ? setup.weights_of_cut(vertex).y : is_corner(1);
        source.third_weights[corner] = setup.is_cut() ? setup.weights_of_cut(vertex).z : is_corner(2);
    }
    return source;
}

}  // namespace

void SourceTriangles::find(const ViewContext& context, const Tile& tile, const FragmentList& fragments) {
    triangles.clear();
    if (place_of_id_.size() < tile.triangles.size()) place_of_id_.resize(2 * tile.triangles.size(), -1);
    // First the triangles are numbered, with no branch, and then each is looked up.
    std::array<std::int32_t, fragment_capacity + 1> ids;
    std::int32_t count = 0;
    std::int32_t* const places = place_of_id_.data();
    for (int i = 0, end = padded_count(fragments.count); i < end; ++i) {
        const std::int32_t id = fragments.id[i], known = places[id];
        ids[count] = id;
        places[id] = of_fragment[i] = known < 0 ? count : known;
        count += static_cast<int>(known < 0);
    }
    for (const std::int32_t id : std::span(ids).first(count)) places[id] = -1;
    for (const std::int32_t id : std::span(ids).first(count)) triangles.push_back(source_of(tile, id));
    interpolate_weights(context, tile, fragments, *this);
}

}  // namespace rastile::detail
#endif
