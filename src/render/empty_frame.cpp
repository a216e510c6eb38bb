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
    const auto is_invisible = [](const Instance& instance) {
        const auto is_clear = [](const Material& material) { return !(material.opacity > 0); };
        const ClusteredMesh& mesh = instance.mesh.internals();
        if (!instance.materials.empty()) return std::ranges::all_of(instance.materials, is_clear);
        return std::ranges::all_of(mesh.clusters, [&](const Cluster& cluster) {
            return is_clear(*mesh.linear_materials[material_of(cluster.part)].source);
        });
    };
    if (std::ranges::all_of(draws.instances, is_invisible)) return "every material has an opacity of 0";
    if (view.cull != Cull::none)
        return fmt::format("{} faces are culled, and no other face is in view",
                           view.cull == Cull::back ? "back" : "front");
    return "whatever is in view is too small, edge-on or cut out";
}

}  // namespace

Warning explain_empty_frame(const DrawList& draws, const View& view) {
    return {.kind = "empty-frame", .message = "nothing was drawn: " + reason(draws, view), .file = {}};
}

}  // namespace rastile::detail
