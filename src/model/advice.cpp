#include "model/advice.hpp"

#include "base/fail.hpp"
#include "base/srgb.hpp"
#include "scene/extent.hpp"
#include "scene/subject.hpp"

namespace rastile::detail {
namespace {

/// It rests on the plane z = 0, and y = 0 cuts through its middle.
bool rests_on_z(const WorldBox& box) {
    const glm::dvec3 size = box.high - box.low;
    const bool is_flat = size.z < 0.02 * std::max(size.x, size.y);
    return !is_flat && std::abs(box.low.z) < 0.02 * size.z && box.low.y < -0.2 * size.y && box.low.y > -0.8 * size.y;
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

std::vector<Warning> advice_on(const Scene& model, const LoadOptions& options, const std::string& file) {
    constexpr double burning = 6;
    const std::string& format = model.source.format;
    WorldBox box;
    for (const Instance& instance : model.instances) box.add(instance.visible ? loose_box(instance) : WorldBox());
    if (format == "scene" || box.empty()) return {};

    std::vector<Warning> notes;
    // Z is up in nearly every file for printing, which is no news.
    const bool is_printed = format == "STL" || format == "3MF";
    if (!options.up_axis && !is_printed && (rests_on_z(box) || (lies_like_a_site(box) && is_scan(model))))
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
