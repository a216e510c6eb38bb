// Prepares a mesh: sorts its primitives along a space-filling curve, and cuts that order into clusters.
#include "rastile/mesh.hpp"

#include <algorithm>
#include <bit>

#include "base/standard_floats.hpp"
#include "mesh/clustered_mesh.hpp"
#include "mesh/mesh_source.hpp"
#include "mesh/spatial_order.hpp"

namespace rastile {
namespace detail {
namespace {

constexpr std::uint32_t left_out = 0xFFFFFFFF;

/// The primitives that are drawn, by group and then by place.
Buffer<Placed> spatial_order(const MeshSource& source) {
    const MortonGrid grid(source.box);
    Buffer<Placed> order(source.primitive_count()), spare;
    parallel_for(order.size(), 16384, [&](std::size_t primitive) {
        if (source.is_cloud()) {
            const glm::vec3& point = source.positions[primitive];
            order[primitive] = {std::isnan(point.x) ? left_out : grid.cell_of(point),
                                static_cast<std::uint32_t>(primitive)};
            return;
        }
        const glm::uvec3 indices = source.position_indices(primitive);
        glm::dvec3 sum(0);
        for (int k = 0; k < 3; ++k) sum += source.positions[indices[k]];
        const bool is_drawn = is_finite(sum) && (source.left_out_count == 0 || !source.is_left_out(primitive));
        order[primitive] = {is_drawn ? grid.cell_of(sum * (1.0 / 3)) : left_out, static_cast<std::uint32_t>(primitive)};
    });
    std::erase_if(order, [](const Placed& item) { return item.cell == left_out; });
    sort_by_cell(order, spare);
    if (source.has_one_group()) return order;
    sort_by(order, spare, source.group_count(), [&](const Placed& item) { return source.group(item.index); });
    return order;
}

/// Corner words for a cluster whose vertex n is its point n.
constexpr auto point_corners = [] {
    std::array<std::uint32_t, cluster_primitives> words{};
    for (std::uint32_t i = 0; i < words.size(); ++i) words[i] = corners::pack(i, i, i);
    return words;
}();

/// Cuts a stretch of the sorted primitives into clusters.
class ClusterBuilder {
public:
    ClusterBuilder(const MeshSource& source, ClusteredMesh::Storage& storage) : source_(source), storage_(storage) {}

    std::vector<Cluster> build(std::span<const Placed> items) {
        const bool is_cloud = source_.is_cloud();
        storage_.corners.reserve(is_cloud ? 0 : items.size() + spare_words);
        storage_.ids.reserve(items.size() + spare_words);
        vertices_.reserve(items.size());
        std::vector<Cluster> clusters;
        while (!items.empty()) {
            const std::size_t length = natural_length(items);
            for (const Placed& next : items.subspan(length).first(std::min(length, items.size() - length)))
                source_.prefetch(next.index);
            clusters.push_back(is_cloud && !source_.has.extras() ? take_points(items.first(length))
                                                                 : take(items.first(length)));
            items = items.subspan(clusters.back().primitive_count);
        }
        storage_.vertices = vertices_.size() == vertices_.capacity() ? std::move(vertices_) : vertices_;
        storage_.sources.assign(sources_.begin(), sources_.end());
        const std::size_t records = source_.has.extras() ? 2 : 1;
        std::size_t vertex = 0, primitive = 0;
        for (Cluster& cluster : clusters) {
            cluster.vertices = &storage_.vertices[records * vertex + (records - 1) * cluster.vertex_count];
            cluster.ids = &storage_.ids[primitive];
            cluster.corners = is_cloud ? point_corners.data() : &storage_.corners[primitive];
            cluster.sources = is_cloud ? cluster.ids : &storage_.sources[vertex];
            vertex += cluster.vertex_count;
            primitive += cluster.primitive_count;
        }
        return clusters;
    }

private:
    /// Ends a cluster where its group ends, or else at the curve's longest jump, which keeps its box small.
    std::size_t natural_length(std::span<const Placed> items) const {
        const std::uint32_t group = source_.group(items[0].index);
        const auto window = items.first(std::min<std::size_t>(items.size(), cluster_primitives + 1));
        const auto group_end = std::ranges::partition_point(
            window, [&](const Placed& item) { return source_.group(item.index) == group; });
        if (group_end - window.begin() <= cluster_primitives) return group_end - window.begin();
        std::size_t best = cluster_primitives / 2;
        const auto jump = [&](std::size_t at) { return items[at - 1].cell ^ items[at].cell; };
        for (std::size_t at = best + 1; at <= cluster_primitives; ++at) {
            if (jump(at) >= jump(best)) best = at;
        }
        return best;
    }

    Cluster take_points(std::span<const Placed> items) {
        Cluster cluster{.box = {},
                        .vertex_count = static_cast<std::uint16_t>(items.size()),
                        .primitive_count = static_cast<std::uint8_t>(items.size()),
                        .part = source_.part(items[0].index)};
        const std::size_t first = vertices_.size();
        vertices_.resize(first + items.size());
        for (MeshVertex* next = &vertices_[first]; const Placed& item : items) {
            source_.write_vertex(source_.point_corner(item.index), *next++);
            cluster.box.add(source_.positions[item.index]);
            storage_.ids.push_back(item.index);
        }
        return cluster;
    }

    /// Takes as many of `items` as the cluster has vertices for.
    Cluster take(std::span<const Placed> items) {
        Cluster cluster{.box = {}, .layer = source_.layer(items[0].index), .part = source_.part(items[0].index)};
        slots_.fill(empty_slot);
        for (const Placed& item : items) {
            if (cluster.vertex_count + 3 > cluster_vertices) break;
            if (source_.is_cloud()) {
                known_[cluster.vertex_count++] = source_.point_corner(item.index);
            } else {
                add_corners(item.index, cluster);
            }
            storage_.ids.push_back(item.index);
            ++cluster.primitive_count;
        }
        const auto known = std::span(known_).first(cluster.vertex_count);
        for (auto corner = known.rbegin(); source_.has.extras() && corner != known.rend(); ++corner)
            vertices_.push_back(std::bit_cast<MeshVertex>(source_.extra(corner->position)));
        for (const MeshSource::Corner& corner : known) {
            source_.write_vertex(corner, vertices_.emplace_back());
            cluster.box.add(source_.positions[corner.position]);
            if (!source_.is_cloud()) sources_.push_back(corner.position);
        }
        return cluster;
    }

    void add_corners(std::uint32_t primitive, Cluster& cluster) {
        const unsigned diagonals = source_.diagonals(primitive);
        const std::array<MeshSource::Corner, 3> given = source_.corners(primitive);
        std::array<std::uint32_t, 3> corner{};
        for (int k = 0; k < 3; ++k)
            corner[k] = vertex_for(given[k], cluster) | (diagonals >> k & 1 ? corners::diagonal_bit : 0);
        storage_.corners.push_back(corners::pack(corner[0], corner[1], corner[2]));
    }

    /// Corners are merged within a cluster only, so the table is small enough to stay in the first-level cache.
    std::uint32_t vertex_for(const MeshSource::Corner& corner, Cluster& cluster) {
        std::size_t slot = corner.position * 0x9E3779B1U >> (32 - slot_bits);
        for (; slots_[slot] != empty_slot; slot = (slot + 1) % slots_.size()) {
            if (known_[slots_[slot]] == corner) return slots_[slot];
        }
        known_[cluster.vertex_count] = corner;
        __builtin_prefetch(&source_.positions[corner.position]);
        return slots_[slot] = cluster.vertex_count++;
    }

    static constexpr int slot_bits = 10;
    static constexpr std::uint16_t empty_slot = 0xFFFF;
    const MeshSource& source_;
    ClusteredMesh::Storage& storage_;
    Buffer<MeshVertex> vertices_;
    std::vector<std::uint32_t> sources_;
    std::array<std::uint16_t, 1 << slot_bits> slots_{};
    std::array<MeshSource::Corner, cluster_vertices> known_{};
};

void build_clusters(const MeshSource& source, ClusteredMesh& mesh) {
    // A cloud's stretch of vertices is then one huge page.
    const std::size_t stretch = source.is_cloud() ? 65536 : 8192;
    const Buffer<Placed> order = spatial_order(source);
    mesh.storage.resize((order.size() + stretch - 1) / stretch);
    std::vector<std::vector<Cluster>> stretches(mesh.storage.size());
    parallel_ranges(order.size(), stretch, [&](std::size_t begin, std::size_t end) {
        stretches[begin / stretch] =
            ClusterBuilder(source, mesh.storage[begin / stretch]).build({&order[begin], end - begin});
    });
    for (const std::vector<Cluster>& clusters : stretches)
        mesh.clusters.insert(mesh.clusters.end(), clusters.begin(), clusters.end());
    for (const Cluster& cluster : mesh.clusters)
        mesh.primitive_counts[static_cast<std::size_t>(primitive_of(cluster.part))] += cluster.primitive_count;
    mesh.primitive_counts[0] += source.left_out_count;
    mesh.fit_boxes();
}

}  // namespace

std::shared_ptr<ClusteredMesh> cluster_mesh(const MeshData& data, std::size_t material_count,
                                            const ClusterOptions& options) {
    const MeshSource source(data, material_count, options);
    auto mesh = std::make_shared<ClusteredMesh>();
    mesh->origin = source.origin;
    mesh->vertex_count = source.positions.size();
    mesh->has = source.has;
    if (!data.attributes.empty())
        mesh->attributes = std::make_shared<std::vector<float>>(data.attributes.begin(), data.attributes.end());
    mesh->coplanar = options.coplanar;
    mesh->stray = source.find_stray();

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

const std::vector<Material>& Mesh::materials() const {
    return mesh_->is_moved_copy() ? mesh_->original->materials() : mesh_->materials;
}

std::vector<glm::dvec3> Mesh::positions() const {
    const detail::StandardFloats floats;
    std::vector<glm::dvec3> result(vertex_count(), glm::dvec3(std::numeric_limits<double>::quiet_NaN()));
    for (const detail::Cluster& cluster : mesh_->clusters) {
        for (int i = 0; i < cluster.vertex_count; ++i)
            result[cluster.sources[i]] = mesh_->origin + glm::dvec3(cluster.vertices[i].position);
    }
    return result;
}

std::vector<glm::uvec3> Mesh::triangles() const {
    using namespace detail;
    std::vector<glm::uvec3> result;
    for (const Cluster& cluster : mesh_->clusters) {
        if (primitive_of(cluster.part) != Primitive::triangle) continue;
        for (int i = 0; i < cluster.primitive_count; ++i) {
            // One that was left out comes back with no area.
            const glm::uvec3 nothing(mesh_->clusters[0].sources[0]);
            result.resize(std::max<std::size_t>({result.size(), triangle_count(), cluster.ids[i] + 1U}), nothing);
            for (int k = 0; k < 3; ++k)
                result[cluster.ids[i]][k] = cluster.sources[corners::vertex(cluster.corners[i], k)];
        }
    }
    return result;
}

}  // namespace rastile
