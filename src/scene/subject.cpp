#include "scene/subject.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "scene/extent.hpp"
#include "texture/mip_chain.hpp"

namespace rastile::detail {
namespace {

WorldBox world_box(const Instance& instance, const Cluster& cluster) {
    const glm::dvec3& origin = instance.mesh.internals().origin;
    return transform_box(instance.model_to_world,
                         {origin + glm::dvec3(cluster.box.low), origin + glm::dvec3(cluster.box.high)});
}

/// Dark, and with no hue, unlike a decal.
bool has_color_of_shadow(const LinearMaterial& material, const Cluster& cluster, bool has_vertex_colors) {
    constexpr float lightest = 0.3F, most_colorful = 0.05F;
    glm::vec3 tint(has_vertex_colors ? 0 : 1);
    for (const MeshVertex& vertex : std::span(cluster.vertices, has_vertex_colors ? cluster.vertex_count : 0)) {
        if (vertex.alpha > 0) tint = glm::max(tint, vertex.unpack_color());
    }
    const glm::vec3 color = material.color * tint *
                            (material.color_texture != nullptr ? material.color_texture->mean_color() : glm::vec3(1));
    const auto [least, most] = std::minmax({color.r, color.g, color.b});
    return most <= lightest && most - least <= most_colorful;
}

/// It is level and dark, and fades out by a map or by its vertices.
bool is_shadow_shaped(const Instance& instance, const Cluster& cluster) {
    constexpr double flattest = 2e-3;
    const ClusteredMesh& mesh = instance.mesh.internals();
    if (primitive_of(cluster.part) != Primitive::triangle) return false;
    const LinearMaterial& material = mesh.linear_materials[material_of(cluster.part)];
    if (std::max(material.color_alpha, material.opacity_alpha) <= AlphaUse::cuts) return false;
    const WorldBox box = world_box(instance, cluster);
    return box.high.y - box.low.y <= flattest * box.longest_side() &&
           has_color_of_shadow(material, cluster, mesh.has.colors);
}

/// It can hardly be seen, as a helper or a faint aura.
bool is_faint(const Instance& instance, const Cluster& cluster) {
    constexpr float faintest = 0.05F;
    const std::span materials =
        instance.materials.empty() ? instance.mesh.materials() : std::span<const Material>(instance.materials);
    const Material& material = materials[std::min<std::size_t>(material_of(cluster.part), materials.size() - 1)];
    return material.opacity <= faintest && material.alpha_mode != AlphaMode::opaque;
}

bool has_faint_part(const Instance& instance) {
    return instance.visible && std::ranges::any_of(instance.mesh.internals().clusters,
                                                   [&](const Cluster& cluster) { return is_faint(instance, cluster); });
}

bool has_plain_part(const Instance& instance) {
    return instance.visible && !std::ranges::all_of(instance.mesh.internals().clusters, [&](const Cluster& cluster) {
               return is_faint(instance, cluster);
           });
}

/// The height up to which such a plane lies under everything else; −∞ if the scene is nothing but planes.
double top_of_floor(const Scene& scene) {
    constexpr double share_of_height = 0.05;
    WorldBox rest;
    for (const Instance& instance : scene.instances) {
        for (const Cluster& cluster :
             instance.visible ? std::span(instance.mesh.internals().clusters) : std::span<const Cluster>()) {
            if (!is_shadow_shaped(instance, cluster)) rest.add(world_box(instance, cluster));
        }
    }
    return rest.empty() ? -std::numeric_limits<double>::infinity()
                        : rest.low.y + share_of_height * (rest.high.y - rest.low.y);
}

class ShadowPlanes {
public:
    explicit ShadowPlanes(const Scene& scene) : scene_(scene) {}

    bool holds(const Instance& instance, const Cluster& cluster) {
        if (!is_shadow_shaped(instance, cluster)) return false;
        if (std::isnan(floor_)) floor_ = top_of_floor(scene_);
        return world_box(instance, cluster).high.y <= floor_;
    }
    bool has_any(const Instance& instance) {
        const ClusteredMesh& mesh = instance.mesh.internals();
        return instance.visible && std::ranges::any_of(mesh.linear_materials, &LinearMaterial::is_translucent) &&
               std::ranges::any_of(mesh.clusters, [&](const Cluster& cluster) { return holds(instance, cluster); });
    }

private:
    const Scene& scene_;
    double floor_ = std::numeric_limits<double>::quiet_NaN();  // until it is needed
};

/// Solid parts may be thin and reach far, as a mast does, so they get more room than a cloud's noise.
constexpr double margin_for_points = 0.5, margin_for_solids = 2;

struct Piece {
    WorldBox box;
    double weight;
};

/// Where nearly all the weight lies, and `margin` times as much around that.
WorldBox bulk_of(std::vector<Piece> pieces, double margin) {
    constexpr double outer_share = 0.02;
    double total = 0;
    for (const Piece& piece : pieces) total += piece.weight;
    const auto least = [&](const auto& end_of) {
        std::ranges::stable_sort(pieces, {}, end_of);
        double outside = 0;
        for (const Piece& piece : pieces) {
            if ((outside += piece.weight) > outer_share * total) return end_of(piece);
        }
        return -std::numeric_limits<double>::infinity();
    };
    WorldBox bulk;
    for (int axis = 0; axis < 3; ++axis) {
        bulk.low[axis] = least([&](const Piece& piece) { return piece.box.low[axis]; });
        bulk.high[axis] = -least([&](const Piece& piece) { return -piece.box.high[axis]; });
    }
    return {bulk.low - margin * bulk.longest_side(), bulk.high + margin * bulk.longest_side()};
}

constexpr std::size_t most_clusters = 2048;

/// A sample, each of one weight.
std::vector<Piece> points_of(const ClusteredMesh& mesh, std::size_t clusters = most_clusters,
                             std::size_t sparse_stride = 7) {
    const std::size_t step = mesh.clusters.size() / clusters + 1, stride = step > 1 ? sparse_stride : 1;
    std::vector<Piece> pieces;
    for (std::size_t index = 0; index < mesh.clusters.size(); index += step) {
        const Cluster& cluster = mesh.clusters[index];
        for (std::size_t vertex = 0; vertex < cluster.vertex_count; vertex += stride) {
            const glm::dvec3 point = cluster.vertices[vertex].position;
            pieces.push_back({{point, point}, 1});
        }
    }
    return pieces;
}

/// By area. In a large mesh, a whole cluster is one piece.
std::vector<Piece> triangles_of(const ClusteredMesh& mesh) {
    std::vector<Piece> pieces;
    for (const Cluster& cluster : mesh.clusters) {
        if (primitive_of(cluster.part) != Primitive::triangle) continue;
        for (int i = 0; i < cluster.primitive_count; ++i) {
            if (i == 0 || mesh.clusters.size() <= most_clusters) pieces.push_back({{}, 0});
            std::array<glm::dvec3, 3> at;
            for (int k = 0; k < 3; ++k) {
                at[k] = cluster.vertices[corners::vertex(cluster.corners[i], k)].position;
                pieces.back().box.add(at[k]);
            }
            pieces.back().weight += glm::length(glm::cross(at[1] - at[0], at[2] - at[0]));
        }
    }
    return pieces;
}

bool is_cloud(const ClusteredMesh& mesh) {
    return mesh.primitive_count() == mesh.primitive_counts[static_cast<int>(Primitive::point)];
}

/// Measured from the mesh's origin.
WorldBox bulk_of(const ClusteredMesh& mesh) {
    if (mesh.stray) return bulk_of(triangles_of(mesh), margin_for_solids);
    return is_cloud(mesh) ? bulk_of(points_of(mesh), margin_for_points) : WorldBox{mesh.box.low, mesh.box.high};
}

/// The instances that are small, and far from the others.
std::vector<std::size_t> specks_in(const Scene& scene) {
    std::vector<Piece> pieces;
    std::vector<std::size_t> indices, specks;
    for (std::size_t index = 0; index < scene.instances.size(); ++index) {
        const Instance& instance = scene.instances[index];
        if (!instance.visible || instance.mesh.internals().clusters.empty()) continue;
        const WorldBox box = loose_box(instance);
        if (!std::isfinite(box.longest_side())) continue;
        pieces.push_back({box, box.longest_side() * box.longest_side()});
        indices.push_back(index);
    }
    const WorldBox bulk = bulk_of(pieces, margin_for_solids);
    for (std::size_t i = 0; i < pieces.size(); ++i) {
        if (!bulk.touches(pieces[i].box)) specks.push_back(indices[i]);
    }
    return specks;
}

Mesh cloud_of(const std::vector<glm::dvec3>& positions) {
    std::vector<std::uint32_t> points(positions.size());
    std::iota(points.begin(), points.end(), 0);
    return Mesh({.positions = positions, .points = points});
}

}  // namespace

std::optional<Scene> subject_of(const Scene& scene) {
    std::optional<Scene> subject;
    ShadowPlanes shadows(scene);
    std::map<const ClusteredMesh*, WorldBox> bulks;
    const bool drops_faint = std::ranges::any_of(scene.instances, has_plain_part);
    for (std::size_t index = 0; index < scene.instances.size(); ++index) {
        const Instance& instance = scene.instances[index];
        const ClusteredMesh& mesh = instance.mesh.internals();
        if (!instance.visible) continue;
        if (!bulks.contains(&mesh)) bulks[&mesh] = bulk_of(mesh);
        const WorldBox& bulk = bulks[&mesh];
        const auto is_left_out = [&](const Cluster& cluster) {
            return shadows.holds(instance, cluster) || (drops_faint && is_faint(instance, cluster));
        };
        const auto is_in_bulk = [&](const glm::dvec3& point) { return bulk.touches({point, point}); };
        if (is_in_bulk(mesh.box.low) && is_in_bulk(mesh.box.high) && !shadows.has_any(instance) &&
            !(drops_faint && has_faint_part(instance)))
            continue;

        std::vector<glm::dvec3> kept;
        for (const Cluster& cluster : mesh.clusters) {
            for (const MeshVertex& vertex :
                 std::span(cluster.vertices, is_left_out(cluster) ? 0 : cluster.vertex_count)) {
                if (is_in_bulk(vertex.position)) kept.push_back(mesh.origin + glm::dvec3(vertex.position));
            }
        }
        if (!subject) subject = Scene{.instances = scene.instances};
        subject->instances[index].mesh = cloud_of(kept);
    }
    for (const std::size_t index : specks_in(subject ? *subject : scene)) {
        if (!subject) subject = Scene{.instances = scene.instances};
        subject->instances[index].visible = false;
    }
    return subject;
}

bool has_shadow_plane(const Scene& scene) {
    ShadowPlanes shadows(scene);
    return std::ranges::any_of(scene.instances, [&](const Instance& instance) { return shadows.has_any(instance); });
}

bool has_far_points(const Scene& scene) {
    constexpr std::size_t sampled_clusters = 200, sampled_stride = 32;
    constexpr double much_larger = 1.5;
    const auto primitives = [](const Instance& instance) { return instance.mesh.internals().primitive_count(); };
    if (scene.instances.empty()) return false;
    const ClusteredMesh& mesh = std::ranges::max_element(scene.instances, {}, primitives)->mesh.internals();
    return is_cloud(mesh) && !mesh.clusters.empty() &&
           mesh.box.longest_side() >
               much_larger *
                   bulk_of(points_of(mesh, sampled_clusters, sampled_stride), margin_for_points).longest_side();
}

}  // namespace rastile::detail
