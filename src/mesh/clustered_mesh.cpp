#include "mesh/clustered_mesh.hpp"

#include <algorithm>

#include "mesh/coplanar.hpp"

namespace rastile::detail {

glm::vec3 MeshVertex::unpack_color() const {
    const glm::vec3 root = glm::vec3(color & 1023, color >> 10 & 1023, color >> 20 & 1023) / color_scale;
    return root * root;
}

void MeshVertex::pack_color(const glm::vec3& linear) {
    const glm::uvec3 root = glm::sqrt(glm::min(glm::max(glm::vec3(0), linear), 1.0F)) * color_scale + 0.5F;
    color = root.r | root.g << 10 | root.b << 20;
}

void MeshVertex::pack_normal(const glm::vec3& direction) {
    // Shifted above zero, where truncating rounds down.
    const glm::ivec3 steps = glm::ivec3(direction * normal_scale + 32768.5F) - 32768;
    normal = {static_cast<std::int16_t>(steps.x), static_cast<std::int16_t>(steps.y),
              static_cast<std::int16_t>(steps.z)};
}

void ExtraVertex::pack_tangent(const glm::vec4& direction) {
    const glm::ivec4 steps = glm::ivec4(direction * MeshVertex::normal_scale + 32768.5F) - 32768;
    for (int i = 0; i < 4; ++i) tangent[i] = static_cast<std::int16_t>(steps[i]);
}

std::int32_t ClusteredMesh::object_of(std::uint32_t primitive) const {
    const auto after = std::ranges::upper_bound(object_runs, primitive, {}, &ObjectRun::first);
    return after == object_runs.begin() ? 0 : std::prev(after)->id;
}

void ClusteredMesh::set_materials(std::vector<Material> list) {
    materials = std::move(list);
    linear_materials.clear();
    for (const Material& material : materials) linear_materials.emplace_back(material, has.alphas);
}

void ClusteredMesh::fit_boxes() {
    box = {};
    for (const Cluster& cluster : clusters) box.add(cluster.box);
    tree.build(clusters.size(), [&](std::size_t index) { return clusters[index].box; });
}

void ClusteredMesh::append(ClusteredMesh&& other) {
    // A point's ID is also its position's number, so those that were left out count too.
    parallel_for(other.storage.size(), 1, [&](std::size_t index) {
        for (std::uint32_t& id : other.storage[index].ids) id += vertex_count;
    });
    std::ranges::move(other.storage, std::back_inserter(storage));
    clusters.insert(clusters.end(), other.clusters.begin(), other.clusters.end());
    vertex_count += other.vertex_count;
    has.alphas |= other.has.alphas;
    for (std::size_t kind = 0; kind < 3; ++kind) primitive_counts[kind] += other.primitive_counts[kind];
}

std::shared_ptr<ClusteredMesh> share_clusters(const Mesh& mesh) {
    const ClusteredMesh& from = mesh.internals();
    auto copy = std::make_shared<ClusteredMesh>();
    copy->original = std::make_shared<Mesh>(mesh);
    copy->origin = from.origin;
    copy->clusters = from.clusters;
    copy->object_runs = from.object_runs;
    copy->linear_materials = from.linear_materials;
    copy->attributes = from.attributes;
    copy->vertex_count = from.vertex_count;
    copy->primitive_counts = from.primitive_counts;
    copy->has = from.has;
    return copy;
}

namespace {

/// Replaces a mesh's clusters with parts of clusters, which keep their vertices.
class ClusterSifter {
public:
    explicit ClusterSifter(ClusteredMesh& mesh) : mesh_(mesh), storage_(mesh.storage.emplace_back()) {
        mesh.clusters.clear();
        storage_.corners.reserve(mesh.primitive_count() + spare_words);
        storage_.ids.reserve(mesh.primitive_count() + spare_words);
    }

    /// No primitive may be chosen twice.
    void add(Cluster cluster, FunctionRef<bool(std::uint32_t)> is_chosen) {
        const std::size_t first = storage_.ids.size();
        for (int i = 0; i < cluster.primitive_count; ++i) {
            if (!is_chosen(cluster.ids[i])) continue;
            storage_.corners.push_back(cluster.corners[i]);
            storage_.ids.push_back(cluster.ids[i]);
        }
        cluster.corners = storage_.corners.data() + first;
        cluster.ids = storage_.ids.data() + first;
        cluster.primitive_count = storage_.ids.size() - first;
        if (cluster.primitive_count > 0) mesh_.clusters.push_back(cluster);
    }

private:
    ClusteredMesh& mesh_;
    ClusteredMesh::Storage& storage_;
};

}  // namespace

void split_by_layer(ClusteredMesh& mesh, std::span<const std::uint8_t> layer_of) {
    const std::vector<Cluster> clusters = mesh.clusters;
    ClusterSifter sifter(mesh);
    for (Cluster cluster : clusters) {
        for (cluster.layer = 0; cluster.layer < layer_count; ++cluster.layer) {
            sifter.add(cluster, [&](std::uint32_t primitive) {
                return (primitive < layer_of.size() ? layer_of[primitive] : 0) == cluster.layer;
            });
        }
    }
    mesh.fit_boxes();
}

std::shared_ptr<ClusteredMesh> move_vertices(const Mesh& mesh,
                                             FunctionRef<void(std::size_t, const Cluster&, MeshVertex*)> move) {
    constexpr std::size_t clusters_per_task = 32;
    const ClusteredMesh& from = mesh.internals();
    std::shared_ptr<ClusteredMesh> moved = share_clusters(mesh);
    moved->storage.resize(from.clusters.size() / clusters_per_task + 1);
    parallel_ranges(from.clusters.size(), clusters_per_task, [&](std::size_t begin, std::size_t end) {
        const std::span<Cluster> clusters(&moved->clusters[begin], end - begin);
        const auto extras_of = [&](const Cluster& cluster) { return from.has.extras() ? cluster.vertex_count : 0; };
        std::size_t total = 0;
        for (const Cluster& cluster : clusters) total += extras_of(cluster) + cluster.vertex_count;
        Buffer<MeshVertex>& storage = moved->storage[begin / clusters_per_task].vertices;
        storage.resize(total);
        MeshVertex* next = storage.data();
        for (Cluster& cluster : clusters) {
            MeshVertex* vertices = next + extras_of(cluster);
            next = std::copy(cluster.vertices - extras_of(cluster), cluster.vertices + cluster.vertex_count, next);
            move(&cluster - moved->clusters.data(), cluster, vertices);
            cluster.vertices = vertices;
            cluster.box = {};
            for (const MeshVertex& vertex : std::span(vertices, next)) {
                if (is_finite(vertex.position)) cluster.box.add(vertex.position);
            }
        }
    });
    std::erase_if(moved->clusters, [](const Cluster& cluster) { return cluster.box.empty(); });
    moved->fit_boxes();
    return moved;
}

}  // namespace rastile::detail
