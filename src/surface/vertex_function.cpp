#include "surface/vertex_function.hpp"

#include "base/srgb.hpp"
#include "surface/point_sampling.hpp"

namespace rastile {
namespace detail {
namespace {

/// `before` is `stored.position` in model space. Only the change is added, which keeps the precision of a mesh far from
/// the origin. Returns whether it was within reach.
bool take_position(const glm::vec3& before, const glm::vec3& after, float reach, MeshVertex& stored) {
    const glm::vec3 change = after - before;
    if (!is_finite(change)) return false;
    stored.position += glm::clamp(change, -reach, reach);
    constexpr float rounding = 1e-5F;
    return glm::all(glm::lessThanEqual(glm::abs(change), reach + (glm::abs(before) + reach) * rounding));
}

void take_tangent(const glm::vec4& tangent, ExtraVertex& stored) {
    if (tangent == stored.unpack_tangent()) return;
    if (const glm::vec3 along(unit_or_zero(glm::vec3(tangent))); along != glm::vec3(0))
        stored.pack_tangent({along, tangent.w < 0 ? -1 : 1});
}

}  // namespace

VertexPlace::VertexPlace(const ViewContext& context, std::uint32_t index)
    : view(context), instance(context.draws->at(index)), instance_index(index) {}

Vertex VertexPlace::vertex(const Cluster& cluster, int number) const {
    const ClusteredMesh& mesh = *instance.mesh;
    const MeshVertex& stored = cluster.vertices[number];
    Vertex vertex{.position = mesh.origin + glm::dvec3(stored.position),
                  .normal = stored.unpack_normal(),
                  .uv = stored.uv,
                  .index = cluster.sources[number],
                  .instance = instance_index,
                  .internals = this};
    if (mesh.has.colors) {
        const glm::vec3 color = stored.unpack_color();
        const bool is_as_wanted = mesh.has.encoded_colors == view.keeps_levels;
        vertex.color = {is_as_wanted ? color : view.keeps_levels ? linear_to_srgb(color) : srgb_to_linear(color), 1};
    }
    if (mesh.has.alphas) vertex.color.a = static_cast<float>(stored.alpha) / 65535;
    if (mesh.has.tangents) vertex.tangent = ExtraVertex::of(cluster.vertices, number).unpack_tangent();
    if (mesh.has.more_uvs) vertex.more_uvs = ExtraVertex::of(cluster.vertices, number).uvs;
    if (mesh.attributes) {
        const std::size_t width = mesh.attributes->size() / mesh.vertex_count;
        vertex.attributes = std::span(*mesh.attributes).subspan(vertex.index * width, width);
    }
    return vertex;
}

Cluster move_cluster(const VertexPlace& place, const Cluster& cluster, const AdaptedVertexFunction& function,
                     Arena<MeshVertex>& store, bool& has_strayed) {
    const ClusteredMesh& mesh = *place.instance.mesh;
    const int count = cluster.vertex_count, extras = mesh.has.extras() ? count : 0;
    MeshVertex* const moved = store.reserve(extras + count) + extras;
    store.keep(extras + count);
    std::copy(cluster.vertices - extras, cluster.vertices + count, moved - extras);

    constexpr int group = 32;
    std::array<Vertex, group> vertices;
    for (int first = 0; first < count; first += group) {
        const std::span some = std::span(vertices).first(std::min(count - first, group));
        for (int number = first; Vertex & vertex : some) vertex = place.vertex(cluster, number++);
        function.run(some, nullptr);
        for (MeshVertex* next = moved + first; const Vertex& vertex : some) {
            if (mesh.has.tangents) take_tangent(vertex.tangent, ExtraVertex::of(moved, static_cast<int>(next - moved)));
            MeshVertex& stored = *next++;
            const glm::vec3 before = mesh.origin + glm::dvec3(stored.position);
            has_strayed |= !take_position(before, vertex.position, function.reach.value_or(0), stored);
            if (vertex.normal == stored.unpack_normal()) continue;
            const float squared_length = glm::dot(vertex.normal, vertex.normal);
            if (std::isnormal(squared_length)) stored.pack_normal(vertex.normal / std::sqrt(squared_length));
        }
    }
    Cluster result = cluster;
    result.vertices = moved;
    return result;
}

}  // namespace detail

glm::vec3 Vertex::world_position() const {
    if (internals == nullptr) return position;
    const detail::DrawnInstance& placed = internals->instance;
    return detail::transform_point(placed.model.matrix(), glm::dvec3(position) - placed.mesh->origin);
}

glm::vec3 Vertex::world_normal() const {
    const glm::mat3& axes = internals != nullptr ? internals->instance.normal_matrix : glm::mat3(1);
    const glm::vec3 turned = axes[0] * normal.x + axes[1] * normal.y + axes[2] * normal.z;
    const float squared_length = glm::dot(turned, turned);
    return squared_length > 0 ? turned * (1 / std::sqrt(squared_length)) : turned;
}

glm::vec4 Vertex::sample(const TextureMap& map, const glm::vec2& at, float level) const {
    return detail::sample_point(internals != nullptr ? internals->view : detail::ViewContext(), map,
                                {.at = at, .level = level});
}

}  // namespace rastile
