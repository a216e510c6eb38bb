#include "render/empty_frame.hpp"

#include <fmt/format.h>

#include "scene/extent.hpp"

namespace rastile::detail {
namespace {

bool is_beside_view(const Projection& projection, const WorldBox& seen) {
    glm::bvec2 all_above(true), all_below(true);
    for (int corner = 0; corner < 8; ++corner) {
        const glm::dvec4 clip = projection.apply(seen.corner(corner));
        all_above = all_above && glm::greaterThan(glm::dvec2(clip), glm::dvec2(clip.w));
        all_below = all_below && glm::lessThan(glm::dvec2(clip), glm::dvec2(-clip.w));
    }
    return glm::any(all_above) || glm::any(all_below);
}

/// Whether every material that the scene uses passes `test`.
bool has_only(const DrawList& draws, bool (*test)(const Material&)) {
    return std::ranges::all_of(draws.instances, [&](const Instance& instance) {
        if (!instance.visible) return true;
        if (!instance.materials.empty()) return std::ranges::all_of(instance.materials, test);
        const ClusteredMesh& mesh = instance.mesh.internals();
        return std::ranges::all_of(mesh.clusters, [&](const Cluster& cluster) {
            return test(*mesh.linear_materials[material_of(cluster.part)].source);
        });
    });
}

std::string reason(const DrawList& draws, const View& view) {
    if (view.area.empty()) return "the viewport has no pixel inside the image";
    if (draws.box.empty()) return "the scene is empty";
    const Projection& projection = view.pipeline.projection;
    const WorldBox seen = transform_box(view.pipeline.camera.matrix(), draws.box);
    if (seen.low.z >= 0) return "the scene is behind the camera";
    if (-seen.low.z < projection.distance(1))
        return fmt::format("the scene is nearer than the near plane at {:g}", projection.distance(1));
    if (-seen.high.z > projection.distance(0))
        return fmt::format("the scene is beyond the far plane at {:g}", projection.distance(0));
    if (is_beside_view(projection, seen)) return "the scene is outside the camera's view";
    if (has_only(draws, [](const Material& material) { return !(material.opacity > 0); }))
        return "every material has an opacity of 0";
    if (view.cull != Cull::none)
        return fmt::format("{} faces are culled, and no other face is in view",
                           view.cull == Cull::back ? "back" : "front");
    if (!has_only(draws, [](const Material& material) { return material.double_sided; }))
        return "whatever is in view is single-sided and seen from behind, or too small, edge-on or cut out";
    return "whatever is in view is too small, edge-on or cut out";
}

}  // namespace

Warning explain_empty_frame(const DrawList& draws, const View& view) {
    return {.kind = "empty-frame", .message = "nothing was drawn: " + reason(draws, view), .file = {}};
}

}  // namespace rastile::detail
