#include "model/advice.hpp"

#include <set>

#include "base/fail.hpp"
#include "base/srgb.hpp"
#include "model/readers.hpp"
#include "scene/extent.hpp"
#include "scene/subject.hpp"
#include "texture/mip_chain.hpp"

namespace rastile::detail {
namespace {

/// It rests on the plane z = 0, and y = 0 cuts through its middle.
bool rests_on_z(const WorldBox& box) {
    const glm::dvec3 size = box.high - box.low;
    const bool is_flat = size.z < 0.02 * std::max(size.x, size.y) || size.y < 0.1 * std::min(size.x, size.z);
    return !is_flat && std::abs(box.low.z) < 0.02 * size.z && box.low.y < -0.2 * size.y && box.low.y > -0.8 * size.y;
}

/// The share of the box's low side along an axis that level faces near it would cover.
double floor_share(const Scene& model, const WorldBox& box, int axis) {
    constexpr double lowest_share = 0.2, least_cosine = 0.95;
    constexpr std::size_t most_sampled = 512;
    const glm::dvec3 size = box.high - box.low;
    double area = 0;
    for (const Instance& instance : model.instances) {
        const ClusteredMesh& mesh = instance.mesh.internals();
        const std::size_t step = mesh.clusters.size() / most_sampled + 1;
        for (std::size_t index = 0; index < mesh.clusters.size(); index += step) {
            const Cluster& cluster = mesh.clusters[index];
            for (int i = 0; primitive_of(cluster.part) == Primitive::triangle && i < cluster.primitive_count; ++i) {
                const auto at = [&](int corner) {
                    return mesh.origin +
                           glm::dvec3(cluster.vertices[corners::vertex(cluster.corners[i], corner)].position);
                };
                const glm::dvec3 normal = glm::cross(at(1) - at(0), at(2) - at(0)) / 2.0;
                if (at(0)[axis] < box.low[axis] + lowest_share * size[axis] &&
                    std::abs(normal[axis]) > least_cosine * glm::length(normal))
                    area += std::abs(normal[axis]) * static_cast<double>(step);
            }
        }
    }
    return area / (size[(axis + 1) % 3] * size[(axis + 2) % 3]);
}

/// For one mesh that has not been moved: a broad floor lies near z = 0, as in a diorama, and it has less of one across
/// Y.
bool has_floor_across_z(const Scene& model, const WorldBox& box) {
    const glm::dvec3 size = box.high - box.low;
    const bool may_rest =
        std::abs(box.low.z) < 0.2 * size.z && box.low.y < -0.2 * size.y && size.z > 0.1 * std::max(size.x, size.y);
    if (!may_rest) return false;
    const double share = floor_share(model, box, 2);
    return share > 0.4 && share > floor_share(model, box, 1);
}

/// Scanned land or rooms spread along X and Y, and a map's northing lies far from 0.
bool lies_like_a_site(const WorldBox& box) {
    const glm::dvec3 size = box.high - box.low, centre = glm::abs(box.centre());
    const bool rests_on_y = std::abs(box.low.y) < 0.02 * size.y && box.low.z < 0 && box.high.z > 0;
    const bool spreads =
        !rests_on_y && size.z < 0.6 * std::min(size.x, size.y) && size.z > 0.005 * std::max(size.x, size.y);
    return spreads || (centre.y > 100 * box.longest_side() && centre.y > 10 * centre.z);
}

/// Dense, and with its light in its colours.
bool is_scan(const Scene& model) {
    constexpr std::size_t least_vertices = 1000;
    std::size_t vertices = 0;
    for (const Instance& instance : model.instances) {
        const Mesh& mesh = instance.mesh;
        const bool is_baked = mesh.internals().has.colors || mesh.point_count() > 0 || mesh.materials().front().unlit;
        if (model.source.format != "PLY" && !is_baked) return false;
        vertices += mesh.vertex_count();
    }
    return vertices >= least_vertices && model.animations.empty();
}

bool seems_z_up(const Scene& model, const WorldBox& box) {
    const std::string& format = model.source.format;
    // Z is up in nearly every file for printing, which is no news, and FBX states its axes.
    // In glTF, only scanners ignore that Y is.
    if (usually_has_z_up(format) || format == "FBX") return false;
    return (lies_like_a_site(box) && is_scan(model)) ||
           (format != "glTF" && (rests_on_z(box) || has_floor_across_z(model, box)));
}

/// How many times as bright as its own colour the lights would show a surface of the model.
double exposure_by(const std::vector<Light>& lights, const WorldBox& box) {
    double most = 0;
    for (const Light& light : lights) {
        const glm::vec3 color = srgb_to_linear(light.color) * light.intensity;
        const double distance = light.type == Light::Type::directional
                                    ? 1
                                    : std::max(glm::length(light.position - box.centre()), box.longest_side() / 2);
        if (distance < light.range.value_or(2 * distance))
            most = std::max(most, std::max({color.r, color.g, color.b}) / (distance * distance));
    }
    return most;
}

}  // namespace

bool has_texture_without_uvs(std::span<const Instance> instances) {
    const auto is_textured = [](const Material& material) {
        return material.color_map.texture && material.color_map.uv_set == 0 &&
               material.color_map.texture.internals()->pixel_count() > 1;
    };
    std::set<const ClusteredMesh*> searched;
    return std::ranges::any_of(instances, [&](const Instance& instance) {
        const ClusteredMesh& mesh = instance.mesh.internals();
        return std::ranges::any_of(instance.materials.empty() ? mesh.materials : instance.materials, is_textured) &&
               searched.insert(&mesh).second && !mesh.clusters.empty() && !mesh.has_uvs();
    });
}

std::vector<Warning> advice_on(const Scene& model, const LoadOptions& options, const std::string& file) {
    constexpr double burning = 6;
    const std::string& format = model.source.format;
    WorldBox box;
    for (const Instance& instance : model.instances) box.add(instance.visible ? loose_box(instance) : WorldBox());
    std::vector<Warning> notes;
    if (std::ranges::count(model.source.warnings, "missing-uvs", &Warning::kind) == 0 &&
        has_texture_without_uvs(model.instances))
        notes.push_back({"missing-uvs", std::string(texture_without_uvs), file});
    if (format == "scene" || box.empty()) return notes;

    if (!options.up_axis && seems_z_up(model, box))
        notes.push_back({"z-up", "the model seems to have Z up; if it lies on its side, give --up-axis z", file});
    if (has_far_points(model))
        notes.push_back({"far-points",
                         "a few points lie far from the rest, which is framed small; --fill 0.85 leaves them out",
                         file});
    if (has_shadow_plane(model))
        notes.push_back({"shadow-plane",
                         "a shadow is baked into a plane under the model, which is framed with it; --fill 0.85 frames "
                         "the model alone",
                         file});
    if (const double exposure = exposure_by(model.lights, box); exposure > burning && !options.file_lights)
        notes.push_back({"bright-light",
                         fmt::format("a light in the file is {:.0f} times as bright as white needs; give --file-lights "
                                     "off, or --exposure {:.0f}",
                                     exposure, -std::log2(exposure)),
                         file});
    return notes;
}

}  // namespace rastile::detail
