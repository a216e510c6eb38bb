#include "base/buffer.hpp"
#include "base/parallel.hpp"
#include "base/standard_floats.hpp"
#include "bindings.hpp"
#include "job/frame_recipe.hpp"
#include "job/views.hpp"
#include "live_scene.hpp"
#include "renderers.hpp"

namespace rastile::python {
namespace {

/// Up to this many pixels, a frame to a thread wastes less than all threads on one frame.
constexpr int small_frame_pixels = 512 * 512;

/// What a frame was drawn through.
struct FrameCamera {
    Camera camera;
    Viewport viewport;

    static FrameCamera of(const detail::Shot& shot) { return {shot.camera, detail::viewport_of(shot.options)}; }
};

/// What one call asks for, besides its settings.
struct Request {
    detail::Arrays arrays;
    bool is_main_thread;
    std::shared_ptr<const Image> background;
    std::optional<Environment> environment;
};

detail::FrameRecipe recipe_for(const Scene& scene, const Settings& given, const Request& request,
                               Interruption& interruption) {
    detail::FrameRecipe recipe(scene, given, request.arrays);
    if (request.background) recipe.options.background_image = request.background;
    if (request.environment) recipe.options.environment = request.environment;
    recipe.options.progress = [&interruption](double /*share*/) { return interruption.may_go_on(); };
    return recipe;
}

/// Frames of one size, each image of which is one array.
class FrameStack {
public:
    FrameStack(std::size_t count, const RenderOptions& options)
        : size_{static_cast<py::ssize_t>(count), options.height, options.width}, cameras_(count), messages_(count) {}

    /// Any thread may call this. A lone frame gives up its memory.
    void put(std::size_t index, Frame& frame, const FrameCamera& camera) {
        for_each_image(frame, [&](const char* /*name*/, auto& from, auto& to) {
            if (size_[0] == 1) return to.swap(from);
            if (from.empty()) return;
            {
                const std::lock_guard lock(mutex_);
                if (to.empty()) detail::resize_large(to, from.size() * size_[0]);
            }
            std::ranges::copy(from, &to[index * from.size()]);
        });
        cameras_[index] = camera;
        messages_[index] = {frame.warnings, frame.notes};
    }

    py::dict take() {
        py::dict result;
        for_each_image(all_, [&](const char* name, auto& values, auto& /*same*/) {
            if (values.empty()) return;
            std::vector<py::ssize_t> shape = size_;
            if (const py::ssize_t channels = std::ssize(values) / (size_[0] * size_[1] * size_[2]); channels > 1)
                shape.push_back(channels);
            result[name] = to_array(std::move(values), shape);
        });
        py::list warnings, notes;
        for (const auto& [own_warnings, own_notes] : messages_) {
            warnings.append(to_texts(own_warnings));
            notes.append(to_texts(own_notes));
        }
        result["cameras"] = cameras_;
        result["warnings"] = warnings;
        result["notes"] = notes;
        return result;
    }

private:
    template <class Visit>
    void for_each_image(Frame& frame, const Visit& visit) {
        visit("color", frame.color.pixels, all_.color.pixels);
        visit("depth", frame.depth.values, all_.depth.values);
        visit("normals", frame.normals.values, all_.normals.values);
        visit("object_ids", frame.object_ids.values, all_.object_ids.values);
        visit("triangle_ids", frame.triangle_ids.values, all_.triangle_ids.values);
        visit("barycentrics", frame.barycentrics.values, all_.barycentrics.values);
        visit("float_color", frame.float_color.values, all_.float_color.values);
    }

    std::vector<py::ssize_t> size_;
    Frame all_;
    std::mutex mutex_;
    std::vector<FrameCamera> cameras_;
    std::vector<std::pair<std::vector<Warning>, std::vector<Warning>>> messages_;
};

/// For some nodes, a 4×4 matrix for each frame.
using NodePoses = std::map<int, Array<double>>;

/// One frame for each of `varying`, which holds the settings of its camera and moment, in each view.
py::dict render(LiveScene& live, const Settings& shared, const std::vector<Settings>& varying, const NodePoses& poses,
                const Request& request) {
    const std::shared_ptr<const Scene> scene = live.snapshot();
    // Other threads may change the scene once the GIL is released.
    std::vector<LiveScene> copies;
    if (!poses.empty()) copies.push_back(live);
    // Python raises for `strict` itself, in its own words.
    const Settings given = merge_settings(live.with_own_moment(shared), {{"strict", "false"}});
    Interruption interruption(request.is_main_thread);
    std::optional<detail::FrameRecipe> prepared;
    interruption.run([&] { prepared = recipe_for(*scene, given, request, interruption); });
    const detail::FrameRecipe& common = prepared.value();
    const RenderOptions& options = common.options;

    const std::size_t count = common.view_count() * varying.size();
    RendererTeam team(make_renderer_options(common.settings()),
                      count > 1 && options.width * options.height <= small_frame_pixels);
    FrameStack stack(count, options);
    std::vector<Frame> frames(team.size());
    if (!poses.empty()) copies.resize(team.size(), copies.front());
    for (const auto& [key, matrices] : poses) {
        if (std::cmp_not_equal(matrices.size(), 16 * varying.size()))
            detail::fail("poses needs a matrix for each frame");
    }
    const auto moved_for = [&](std::size_t frame, LiveScene& copy) {
        for (const auto& [key, matrices] : poses)
            copy.place(key, to_pose(matrices.data() + 16 * frame), copy.node(key).id, copy.node(key).visible);
        return copy.snapshot();
    };
    const auto draw = [&](std::size_t index, int worker, Renderer& renderer) {
        const std::size_t step = index % varying.size();
        const std::shared_ptr<const Scene> moved = poses.empty() ? scene : moved_for(step, copies[worker]);
        const detail::Shot shot = common.varied(varying[step]).shot(*moved, index / varying.size());
        common.draw(renderer, shot, frames[worker]);
        stack.put(index, frames[worker], FrameCamera::of(shot));
    };
    interruption.run([&] { team.for_each(count, draw); });
    return stack.take();
}

py::object unproject(const FrameCamera& view, const Array<float>& depth) {
    const DataImage<float> distances = to_data(depth);
    std::vector<double> points(3 * distances.values.size(), std::nan(""));
    {
        const ReleasedGil released;
        const Pipeline pipeline(view.camera, view.viewport);
        detail::parallel_for(distances.height, 16, [&](std::size_t y) {
            for (std::size_t x = 0, index = y * distances.width; std::cmp_less(x, distances.width); ++x, ++index) {
                if (distances.values[index] == 0) continue;
                const glm::dvec3 point = pipeline.unproject(glm::ivec2(x, y), distances.values[index]);
                std::copy_n(&point.x, 3, &points[3 * index]);
            }
        });
    }
    return to_array(std::move(points), {distances.height, distances.width, 3});
}

py::object project(LiveScene& live, const Settings& given, const Array<double>& points) {
    const detail::StandardFloats floats;
    const std::shared_ptr<const Scene> scene = live.snapshot();
    const detail::FrameRecipe recipe(*scene, live.with_own_moment(given), {{.color = false}});
    const FrameCamera view = FrameCamera::of(recipe.shot(*scene));
    const Pipeline pipeline(view.camera, view.viewport, {.pixel_center = ScreenConvention::PixelCenter::integer});
    std::vector<double> pixels;
    for (const double* xyz = points.data(); xyz + 3 <= points.data() + points.size(); xyz += 3) {
        const PointTrace trace = pipeline.project({xyz[0], xyz[1], xyz[2]});
        const bool is_ahead = trace.clip.w > 0;
        pixels.insert(pixels.end(),
                      {is_ahead ? trace.screen.x : std::nan(""), is_ahead ? trace.screen.y : std::nan("")});
    }
    return to_array(std::move(pixels), {points.size() / 3, 2});
}

}  // namespace

void bind_drawing(py::module_& module) {
    static_assert(std::is_trivially_copyable_v<FrameCamera>);
    module.def("is_stood_up",
               [](LiveScene& live, const Settings& given) { return detail::is_stood_up(*live.snapshot(), given); });
    using CameraBytes = std::array<char, sizeof(FrameCamera)>;
    py::class_<FrameCamera>(module, "Camera")
        .def("unproject", unproject)
        .def("settings", [](const FrameCamera& view) { return detail::settings_of(view.camera, view.viewport); })
        .def(py::pickle(
            // A byte more tells it from a pickle of 1.1, in which what is now `least_aspect` was never set.
            [](const FrameCamera& camera) {
                return py::bytes(std::string(reinterpret_cast<const char*>(&camera), sizeof(camera)) + '2');
            },
            [](const py::bytes& state) {
                const std::string bytes = state;
                CameraBytes array;
                const bool is_older = bytes.size() == array.size();
                if (!is_older && bytes.size() != array.size() + 1)
                    detail::fail("this frame was pickled by another build of Rastile");
                bytes.copy(array.data(), array.size());
                auto view = std::bit_cast<FrameCamera>(array);
                if (auto* lens = std::get_if<FieldOfView>(&view.camera.lens); lens != nullptr && is_older)
                    lens->least_aspect = 0;
                if (auto* lens = std::get_if<Orthographic>(&view.camera.lens); lens != nullptr && is_older)
                    lens->least_aspect = 0;
                return view;
            }));
    py::class_<Environment>(module, "Environment").def(py::init([](const Array<float>& radiance) {
        return Environment(to_data<float>(radiance));
    }));
    py::class_<Request>(module, "Request")
        .def(py::init([](const std::array<bool, 8>& on, const std::optional<Array<std::uint8_t>>& background,
                         const std::optional<Environment>& environment) {
            return Request{{on[0], on[1], on[2], on[3], on[4], on[5], on[6]},
                           on[7],
                           background ? std::make_shared<const Image>(to_image(*background)) : nullptr,
                           environment};
        }));
    module.def("render", render);
    module.def("project", project);
}

}  // namespace rastile::python
