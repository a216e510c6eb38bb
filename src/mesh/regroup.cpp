#include "mesh/regroup.hpp"

namespace rastile::detail {
namespace {

/// The primitives whose choice is `chosen`, with only their own vertices, so that the others do not widen a framing.
Cluster extract(const Cluster& whole, std::span<const std::uint32_t> choices, std::uint32_t chosen, bool has_extras,
                ClusteredMesh::Storage& storage) {
    std::array<std::uint32_t, cluster_vertices> places;
    places.fill(no_index);
    std::vector<std::uint32_t> used;
    storage.corners.reserve(choices.size() + spare_words);
    storage.ids.reserve(choices.size() + spare_words);
    for (std::size_t i = 0; i < choices.size(); ++i) {
        if (choices[i] != chosen) continue;
        std::uint32_t word = whole.corners[i];
        for (int k = 0; k < 3; ++k) {
            const std::uint32_t vertex = corners::vertex(word, k);
            if (places[vertex] == no_index)
                places[vertex] = static_cast<std::uint32_t>(used.size()), used.push_back(vertex);
            word ^= (vertex ^ places[vertex]) << k * corners::bits;
        }
        storage.corners.push_back(word);
        storage.ids.push_back(whole.ids[i]);
    }

    Cluster piece = whole;
    piece.box = {};
    storage.vertices.resize(used.size() * (has_extras ? 2 : 1));
    MeshVertex* vertices = &storage.vertices[has_extras ? used.size() : 0];
    for (std::size_t i = 0; i < used.size(); ++i) {
        vertices[i] = whole.vertices[used[i]];
        if (has_extras) ExtraVertex::of(vertices, i) = ExtraVertex::of(whole.vertices, used[i]);
        if (is_finite(vertices[i].position)) piece.box.add(vertices[i].position);
        storage.sources.push_back(whole.sources[used[i]]);
    }
    piece.vertices = vertices;
    piece.corners = storage.corners.data();
    piece.ids = storage.ids.data();
    piece.sources = storage.sources.data();
    piece.vertex_count = static_cast<std::uint16_t>(used.size());
    piece.primitive_count = static_cast<std::uint8_t>(storage.ids.size());
    return piece;
}

}  // namespace

Mesh regrouped(const Mesh& mesh, std::vector<Material> materials,
               FunctionRef<std::uint32_t(std::uint32_t, std::uint32_t)> choose) {
    const ClusteredMesh& from = mesh.internals();
    const std::shared_ptr<ClusteredMesh> copy = share_clusters(mesh);
    copy->clusters.clear();
    copy->set_materials(std::move(materials));
    copy->coplanar = from.coplanar;
    copy->stray = from.stray;
    std::vector<std::uint32_t> choices, distinct;
    for (const Cluster& cluster : from.clusters) {
        choices.clear(), distinct.clear();
        for (const std::uint32_t id : std::span(cluster.ids, cluster.primitive_count)) {
            choices.push_back(choose(material_of(cluster.part), id));
            if (std::ranges::count(distinct, choices.back()) == 0) distinct.push_back(choices.back());
        }
        for (const std::uint32_t material : distinct) {
            if (material == no_material) continue;
            Cluster piece = distinct.size() == 1
                                ? cluster
                                : extract(cluster, choices, material, from.has.extras(), copy->storage.emplace_back());
            piece.part = make_part(material, primitive_of(cluster.part));
            if (!piece.box.empty()) copy->clusters.push_back(piece);
        }
    }
    copy->fit_boxes();
    return Mesh(copy);
}

}  // namespace rastile::detail
