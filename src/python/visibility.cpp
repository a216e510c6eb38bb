// One frame of IDs says what is visible. Each object is then drawn alone, in a crop that just holds it.
#include <numeric>

#include "base/standard_floats.hpp"
#include "job/frame_recipe.hpp"
#include "live_scene.hpp"
#include "mesh/regroup.hpp"
#include "renderers.hpp"
#include "scene/distortion.hpp"
#include "scene/extent.hpp"

namespace rastile::python {
namespace {

/// The masks are of the crop.
struct ObjectSight {
    std::int32_t id;
    Scene alone{};
    PixelRect crop{}, box{-1, -1, -1, -1};
    std::vector<std::uint8_t> visible{}, amodal{};
    std::size_t visible_count = 0, amodal_count = 0;
};

std::vector<ObjectSight> objects_of(const Scene& scene) {
    std::map<std::int32_t, Scene> by_id;
    for (std::size_t index = 0; index < scene.instances.size(); ++index) {
        Instance instance = scene.instances[index];
        if (!instance.visible) continue;
        const auto& runs = instance.mesh.internals().object_runs;
        if (instance.id || scene.instances.size() > 1 || runs.empty()) {
            instance.id = instance.id.value_or(static_cast<std::int32_t>(index));
            by_id[*instance.id].instances.push_back(instance);
            continue;
        }
        for (const auto& run : runs) {
            if (by_id.contains(run.id)) continue;
            const auto keep_own = [&](std::uint32_t material, std::uint32_t primitive) {
                return instance.mesh.internals().object_of(primitive) == run.id ? material : detail::no_material;
            };
            const Mesh own = detail::regrouped(instance.mesh, instance.mesh.materials(), keep_own);
            if (!own.internals().clusters.empty()) by_id[run.id].instances.emplace_back(instance).mesh = own;
        }
    }
    std::vector<ObjectSight> objects;
    objects.reserve(by_id.size());
    for (auto& [id, alone] : by_id) objects.push_back({id, std::move(alone)});
    return objects;
}

PixelRect crop_around(const Scene& scene, const Camera& camera, const Viewport& viewport,
                      const RenderOptions& options) {
    const PixelRect whole{0, 0, options.width, options.height};
    if (!detail::is_pinhole(camera.distortion)) return whole;
    const Pipeline pipeline(camera, viewport);
    detail::WorldBox seen;
    for (const Instance& instance : scene.instances) {
        const detail::WorldBox box = detail::model_box(instance.mesh.internals());
        for (int corner = 0; corner < 8 && !box.empty(); ++corner) {
            const PointTrace trace =
                pipeline.project(detail::transform_point(instance.model_to_world, box.corner(corner)));
            if (!(trace.clip.w > 0) || !detail::is_finite(glm::dvec2(trace.screen))) return whole;
            seen.add(glm::dvec3(trace.screen.x, trace.screen.y, 0));
        }
    }
    const double margin = options.point_size / 2 + 2;
    const glm::dvec2 size(options.width, options.height);
    const glm::ivec2 low = glm::clamp(glm::dvec2(seen.low) - margin, glm::dvec2(0), size),
                     high = glm::clamp(glm::dvec2(seen.high) + margin, glm::dvec2(0), size);
    return {low.x, low.y, high.x - low.x, high.y - low.y};
}

void compare_masks(const DataImage<std::int32_t>& together, const DataImage<std::int32_t>& alone, ObjectSight& object) {
    const PixelRect crop = object.crop;
    object.visible.resize(alone.values.size());
    object.amodal.resize(alone.values.size());
    glm::ivec2 low(crop.width, crop.height), high(-1);
    for (int y = 0; y < crop.height; ++y) {
        const std::size_t first = std::size_t{1} * y * crop.width;
        const std::int32_t *ids = &together.values[std::size_t{1} * (crop.y + y) * together.width + crop.x],
                           *own = &alone.values[first];
        const std::span visible(&object.visible[first], crop.width), amodal(&object.amodal[first], crop.width);
        std::transform(ids, ids + crop.width, visible.begin(),
                       [id = object.id](std::int32_t seen) { return seen == id; });
        std::transform(own, own + crop.width, visible.begin(), amodal.begin(),
                       [](std::int32_t seen, std::uint8_t shows) { return (seen >= 0 ? 1 : 0) | shows; });
        const std::string_view row(reinterpret_cast<const char*>(visible.data()), visible.size());
        if (row.find('\1') == std::string_view::npos) continue;
        low = glm::min(low, glm::ivec2(row.find('\1'), y));
        high = glm::max(high, glm::ivec2(row.rfind('\1'), y));
    }
    object.visible_count = std::reduce(object.visible.begin(), object.visible.end(), 0U, std::plus<unsigned>());
    object.amodal_count = std::reduce(object.amodal.begin(), object.amodal.end(), 0U, std::plus<unsigned>());
    if (high.y >= 0) object.box = {crop.x + low.x, crop.y + low.y, high.x - low.x + 1, high.y - low.y + 1};
}

py::tuple visibility(LiveScene& live, const Settings& given, bool is_main_thread) {
    const std::shared_ptr<const Scene> scene = live.snapshot();
    Interruption interruption(is_main_thread);
    detail::FrameRecipe recipe(*scene, live.with_own_moment(given), {{.color = false, .object_ids = true}});
    recipe.options.progress = [&](double /*share*/) { return interruption.may_go_on(); };
    const RenderOptions& options = recipe.options;
    const RendererLoan whole(make_renderer_options(recipe.settings()));
    RendererTeam team(make_renderer_options(recipe.settings()), true);
    std::vector<ObjectSight> objects;

    interruption.run([&] {
        const detail::StandardFloats floats;
        const detail::Shot shot = recipe.shot(*scene);
        const Camera& camera = shot.camera;
        const Viewport viewport = detail::viewport_of(options);
        const Frame together = whole.get().render(*shot.scene, camera, options);
        objects = objects_of(*shot.scene);
        std::vector<Frame> frames(team.size());
        team.for_each(objects.size(), [&](std::size_t index, int worker, Renderer& renderer) {
            ObjectSight& object = objects[index];
            const PixelRect crop = crop_around(object.alone, camera, viewport, options);
            if (crop.empty()) return;
            RenderOptions cropped = options;
            std::tie(cropped.width, cropped.height) = std::tie(crop.width, crop.height);
            cropped.viewport = {viewport.x - crop.x, viewport.y - crop.y, viewport.width, viewport.height};
            renderer.render(object.alone, camera, cropped, frames[worker]);
            object.crop = crop;
            compare_masks(together.object_ids, frames[worker].object_ids, object);
        });
    });

    py::list found;
    for (ObjectSight& object : objects) {
        const PixelRect &crop = object.crop, &box = object.box;
        found.append(py::make_tuple(object.id, py::make_tuple(crop.y, crop.x),
                                    to_array(std::move(object.visible), {crop.height, crop.width}),
                                    to_array(std::move(object.amodal), {crop.height, crop.width}),
                                    static_cast<double>(object.visible_count) /
                                        static_cast<double>(std::max<std::size_t>(object.amodal_count, 1)),
                                    py::make_tuple(box.x, box.y, box.width, box.height)));
    }
    return py::make_tuple(py::make_tuple(options.height, options.width), found);
}

}  // namespace

void bind_visibility(py::module_& module) { module.def("visibility", visibility); }

}  // namespace rastile::python
