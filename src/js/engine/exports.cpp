// What the package needs beyond rastile.h, in the same manner.
#include <emscripten/emscripten.h>
#include <emscripten/threading.h>

#include <bit>
#include <nlohmann/json.hpp>

#include "c/handles.hpp"
#include "rastile/golden.hpp"

using namespace rastile;
using namespace rastile::detail;

namespace {

using Json = nlohmann::json;

/// It lasts until the next call.
const char* as_text(const Json& json) {
    static std::string text;
    return (text = json.dump(-1, ' ', false, Json::error_handler_t::replace)).c_str();
}

/// What a report needs of it.
Json to_json(const GoldenResult& result) {
    const PixelRect box = result.comparison.value_or(Comparison()).differing_box;
    return {{"name", result.name},
            {"status", result.status},
            {"message", result.message},
            {"ok", result.ok()},
            {"files", {result.golden.string(), result.actual.string(), result.diff.string()}},
            {"seconds", result.seconds},
            {"box", std::bit_cast<std::array<int, 4>>(box)}};
}

GoldenResult result_from(const Json& json) {
    const auto files = json.at("files").get<std::array<std::string, 3>>();
    GoldenResult result{json.at("name"), json.at("status"), json.at("message"), files[0],
                        files[1],        files[2],          json.at("seconds")};
    result.comparison.emplace().differing_box = std::bit_cast<PixelRect>(json.at("box").get<std::array<int, 4>>());
    result.approval = "RASTILE_UPDATE_GOLDEN=1 npm test";
    return result;
}

}  // namespace

extern "C" {

/// One of `strips` runs of rows, which together have the bytes of the whole frame. It may have no rows. Its warnings
/// are about those rows alone, so it is never strict. It fails once `is_aborted` says so.
EMSCRIPTEN_KEEPALIVE rastile_frame* engine_render_strip(rastile_renderer* renderer, const rastile_scene* scene,
                                                        const char* const* flags, int strip, int strips,
                                                        int (*is_aborted)()) {
    return guarded([&] {
        constexpr int tile_rows = 64;
        const FrameRecipe recipe = recipe_for(*scene, merge_settings(settings_from(flags), {{"strict", "false"}}));
        Shot shot = recipe.shot(scene->current());
        RenderOptions& options = shot.options;
        const int tiles = (options.height + tile_rows - 1) / tile_rows;
        const auto start_of = [&](int index) { return std::min(tiles * index / strips * tile_rows, options.height); };
        const int top = start_of(strip), rows = start_of(strip + 1) - top;
        if (rows == 0) return new rastile_frame(options.width, 0, {});
        options.viewport = viewport_of(options);
        options.viewport->y -= top;
        options.height = rows;
        // Only this thread has JavaScript's function.
        options.progress = [=](double /*share*/) { return !emscripten_is_main_runtime_thread() || is_aborted() == 0; };
        return draw_new_frame(recipe, *renderer, shot);
    });
}

/// Whether they could be used with some model.
EMSCRIPTEN_KEEPALIVE int engine_check_flags(const char* const* flags) {
    return guarded([&] { return check_settings(settings_from(flags)), 1; });
}

/// As JSON: a scene file's own settings, and the camera that they give.
EMSCRIPTEN_KEEPALIVE const char* engine_scene_start(const rastile_scene* scene) {
    return guarded([&] {
        const Settings& settings = scene->loaded.source.settings;
        const CameraRig rig = make_camera(scene->loaded, settings);
        const auto listed = [](const glm::dvec3& v) { return std::array{v.x, v.y, v.z}; };
        return as_text({{"settings", settings},
                        {"eye", listed(rig.camera.camera_to_world[3])},
                        {"back", listed(rig.camera.camera_to_world[2])},
                        {"pivot", listed(rig.pivot)},
                        {"up", listed(rig.axis)}});
    });
}

/// Returns the result as JSON.
EMSCRIPTEN_KEEPALIVE const char* engine_check_golden(const rastile_frame* frame, const char* array, const char* stem,
                                                     const char* const* flags, int updates) {
    return guarded([&] {
        const Settings settings = settings_from(flags);
        CompareOptions options = make_compare_options(settings);
        return as_text(to_json(with_array(frame->arrays, array, [&](const auto& image) {
            if constexpr (std::is_same_v<decltype(image), const Image&>) {
                if (!settings.contains("tolerance")) options.tolerance = golden_tolerance;
                return check_golden(image, stem, options, updates != 0);
            } else {
                return check_golden_data(image, stem, options, updates != 0);
            }
        })));
    });
}

/// `results` is a JSON list of what `engine_check_golden` has returned.
EMSCRIPTEN_KEEPALIVE int engine_write_report(const char* path, const char* results) {
    return guarded([&] {
        std::vector<GoldenResult> all;
        for (const Json& result : Json::parse(results)) all.push_back(result_from(result));
        write_report(path, all, ".");
        return 1;
    });
}
}
