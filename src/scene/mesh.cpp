// Prepares a mesh: sorts its primitives along a space-filling curve, and cuts that order into clusters.
#include "rastile/mesh.hpp"

#include <algorithm>
#include <numeric>

#include "base/standard_floats.hpp"
#include "scene/clustered_mesh.hpp"
#include "scene/mesh_source.hpp"

namespace rastile {
namespace detail {
namespace {

constexpr int cell_bits = 10;
constexpr std::uint32_t left_out = 0xFFFFFFFF;

struct Placed {
    std::uint32_t cell;  ///< The Morton code of the primitive's centre.
    std::uint32_t primitive;
};

std::uint32_t spread_bits(std::uint32_t bits) {
    bits = (bits | bits << 16) & 0x030000FF;
    bits = (bits | bits << 8) & 0x0300F00F;
    bits = (bits | bits << 4) & 0x030C30C3;
    return (bits | bits << 2) & 0x09249249;
}

/// One stable pass of a radix sort, on all threads. Leaves the result in `items`.
template <class Key>
void sort_by(Buffer<Placed>& items, Buffer<Placed>& spare, std::size_t key_count, const Key& key) {
    const std::size_t slices = std::min<std::size_t>(worker_count(), 1 + items.size() / 32768);
    const std::size_t grain = items.size() / slices + 1;
    std::vector<std::uint32_t> places(slices * key_count);
    parallel_ranges(items.size(), grain, [&](std::size_t begin, std::size_t end) {
        std::uint32_t* counts = &places[begin / grain * key_count];
        for (std::size_t i = begin; i < end; ++i) ++counts[key(items[i])];
    });
    std::uint32_t total = 0;
    for (std::size_t value = 0; value < key_count; ++value) {
        for (std::size_t slice = 0; slice < slices; ++slice)
            total += std::exchange(places[slice * key_count + value], total);
    }
    parallel_ranges(items.size(), grain, [&](std::size_t begin, std::size_t end) {
        std::uint32_t* next = &places[begin / grain * key_count];
        for (std::size_t i = begin; i < end; ++i) spare[next[key(items[i])]++] = items[i];
    });
    items.swap(spare);
}

/// The finite primitives, by part and then by place.
Buffer<Placed> spatial_order(const MeshSource& source) {
    const glm::dvec3 low = source.box.low, size = glm::dvec3(source.box.high) - low;
    const double last_cell = (1 << cell_bits) - 1;
    const double scale = last_cell / std::max({size.x, size.y, size.z, 1e-300});
    Buffer<Placed> order(source.primitive_count());
    parallel_for(order.size(), 16384, [&](std::size_t primitive) {
        const glm::uvec3 indices = source.position_indices(primitive);
        glm::dvec3 sum(0);
        for (int k = 0; k < 3; ++k) sum += source.positions[indices[k]];
        order[primitive] = {left_out, static_cast<std::uint32_t>(primitive)};
        if (!is_finite(sum)) return;
        const glm::uvec3 cell = glm::clamp((sum * (1.0 / 3) - low) * scale, 0.0, last_cell);
        order[primitive].cell = spread_bits(cell.x) | spread_bits(cell.y) << 1 | spread_bits(cell.z) << 2;
    });
    std::erase_if(order, [](const Placed& item) { return item.cell == left_out; });
    Buffer<Placed> spare(order.size());
    for (int shift = 0; shift < 3 * cell_bits; shift += cell_bits) {
        sort_by(order, spare, 1 << cell_bits,
                [&](const Placed& item) { return item.cell >> shift & ((1 << cell_bits) - 1); });
    }
    if (source.has_one_part()) return order;
    sort_by(order, spare, source.part_count(), [&](const Placed& item) { return source.part(item.primitive); });
    return order;
}

/// Cuts a stretch of the sorted primitives into clusters.
class ClusterBuilder {
public:
    ClusterBuilder(const MeshSource& source, ClusteredMesh::Storage& storage) : source_(source), storage_(storage) {}

    std::vector<Cluster> build(std::span<const Placed> items) {
        storage_.corners.reserve(items.size());
        storage_.ids.reserve(items.size());
        std::vector<Cluster> clusters;
        while (!items.empty()) {
            clusters.push_back(take(items.first(natural_length(items))));
            items = items.subspan(clusters.back().primitive_count);
        }
        storage_.vertices.assign(vertices_.begin(), vertices_.end());
        std::size_t vertex = 0, primitive = 0;
        for (Cluster& cluster : clusters) {
            cluster.vertices = &storage_.vertices[vertex];
            cluster.corners = &storage_.corners[primitive];
            cluster.ids = &storage_.ids[primitive];
            vertex += cluster.vertex_count;
            primitive += cluster.primitive_count;
        }
        return clusters;
    }

private:
    /// Ends a cluster where its part ends, or else at the curve's longest jump, which keeps its box small.
    std::size_t natural_length(std::span<const Placed> items) const {
        const std::uint32_t part = source_.part(items[0].primitive);
        const auto window = items.first(std::min<std::size_t>(items.size(), cluster_primitives + 1));
        const auto part_end = std::ranges::partition_point(
            window, [&](const Placed& item) { return source_.part(item.primitive) == part; });
        if (part_end - window.begin() <= cluster_primitives) return part_end - window.begin();
        std::size_t best = cluster_primitives / 2;
        const auto jump = [&](std::size_t at) { return items[at - 1].cell ^ items[at].cell; };
        for (std::size_t at = best + 1; at <= cluster_primitives; ++at) {
            if (jump(at) >= jump(best)) best = at;
        }
        return best;
    }

    /// Takes as many of `items` as the cluster has vertices for.
    Cluster take(std::span<const Placed> items) {
        Cluster cluster{.box = {}, .part = source_.part(items[0].primitive)};
        slots_.fill(empty_slot);
        for (const Placed& item : items) {
            if (cluster.vertex_count + 3 > cluster_vertices) break;
            const unsigned diagonals = source_.diagonals(item.primitive);
            std::array<std::uint32_t, 3> corner{};
            for (int k = 0; k < 3; ++k) {
                corner[k] = vertex_for(source_.corner(item.primitive, k), cluster) |
                            (diagonals >> k & 1 ? corners::diagonal_bit : 0);
            }
            storage_.corners.push_back(corners::pack(corner[0], corner[1], corner[2]));
            storage_.ids.push_back(item.primitive);
            ++cluster.primitive_count;
        }
        return cluster;
    }

    /// Corners are merged within a cluster only, so the table is small enough to stay in the first-level cache.
    std::uint32_t vertex_for(const MeshSource::Corner& corner, Cluster& cluster) {
        std::size_t slot = corner.position * 0x9E3779B1U >> (32 - slot_bits);
        for (; slots_[slot] != empty_slot; slot = (slot + 1) % slots_.size()) {
            if (known_[slots_[slot]] == corner) return slots_[slot];
        }
        known_[cluster.vertex_count] = corner;
        vertices_.push_back(source_.vertex(corner));
        cluster.box.add(vertices_.back().position);
        return slots_[slot] = cluster.vertex_count++;
    }

    static constexpr int slot_bits = 10;
    static constexpr std::uint16_t empty_slot = 0xFFFF;
    const MeshSource& source_;
    ClusteredMesh::Storage& storage_;
    std::vector<MeshVertex> vertices_;
    std::array<std::uint16_t, 1 << slot_bits> slots_{};
    std::array<MeshSource::Corner, cluster_vertices> known_{};
};

void build_clusters(const MeshSource& source, ClusteredMesh& mesh) {
    constexpr std::size_t stretch = 8192;
    const Buffer<Placed> order = spatial_order(source);
    mesh.storage.resize((order.size() + stretch - 1) / stretch);
    std::vector<std::vector<Cluster>> stretches(mesh.storage.size());
    parallel_ranges(order.size(), stretch, [&](std::size_t begin, std::size_t end) {
        stretches[begin / stretch] =
            ClusterBuilder(source, mesh.storage[begin / stretch]).build({&order[begin], end - begin});
    });
    for (const std::vector<Cluster>& clusters : stretches)
        mesh.clusters.insert(mesh.clusters.end(), clusters.begin(), clusters.end());
    for (const Cluster& cluster : mesh.clusters) {
        mesh.box.add(cluster.box);
        mesh.primitive_counts[static_cast<std::size_t>(primitive_of(cluster.part))] += cluster.primitive_count;
    }
}

}  // namespace

std::shared_ptr<ClusteredMesh> cluster_mesh(const MeshData& data, std::size_t material_count) {
    const MeshSource source(data, material_count);
    auto mesh = std::make_shared<ClusteredMesh>();
    mesh->origin = source.origin;
    mesh->vertex_count = source.positions.size();
    mesh->has_colors = !data.colors.empty();

    for (std::uint32_t i = 0; i < data.object_ids.size(); ++i) {
        if (i == 0 || data.object_ids[i] != data.object_ids[i - 1])
            mesh->object_runs.push_back({i, data.object_ids[i]});
    }
    build_clusters(source, *mesh);
    return mesh;
}

}  // namespace detail

Mesh::Mesh(const MeshData& data) {
    const detail::StandardFloats floats;
    std::vector<Material> materials = data.materials;
    if (materials.empty()) materials.push_back(data.colors.empty() ? Material{} : Material{.color = glm::vec3(1)});
    const auto mesh = detail::cluster_mesh(data, materials.size());
    mesh->set_materials(std::move(materials));
    mesh_ = mesh;
}

std::size_t Mesh::vertex_count() const { return mesh_->vertex_count; }
std::size_t Mesh::triangle_count() const { return mesh_->primitive_counts[0]; }
std::size_t Mesh::line_count() const { return mesh_->primitive_counts[1]; }
std::size_t Mesh::point_count() const { return mesh_->primitive_counts[2]; }
const std::vector<Material>& Mesh::materials() const { return mesh_->materials; }

}  // namespace rastile
