// What the package needs beyond rastile.h, in the same manner.
#include <emscripten/emscripten.h>

#include "c/handles.hpp"
#include "files/files.hpp"
#include "rastile/golden.hpp"

using namespace rastile;
using namespace rastile::detail;

namespace {

std::vector<GoldenResult> golden_results;

}  // namespace

extern "C" {

/// One of `strips` runs of rows, which together have the bytes of the whole frame. It may have no rows. Its warnings
/// are about those rows alone, so it is never strict.
EMSCRIPTEN_KEEPALIVE rastile_frame* engine_render_strip(rastile_renderer* renderer, const rastile_scene* scene,
                                                        const char* const* flags, int strip, int strips) {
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
        return draw_new_frame(recipe, *renderer, shot);
    });
}

/// Returns what differed, or "" if it passed. The result is kept for the report.
EMSCRIPTEN_KEEPALIVE const char* engine_check_golden(const rastile_frame* frame, const char* array, const char* stem,
                                                     const char* const* flags, int updates) {
    return guarded([&] {
        const Settings settings = settings_from(flags);
        CompareOptions options = make_compare_options(settings);
        GoldenResult& result = golden_results.emplace_back(with_array(frame->arrays, array, [&](const auto& image) {
            if constexpr (std::is_same_v<decltype(image), const Image&>) {
                if (!settings.contains("tolerance")) options.tolerance = golden_tolerance;
                return check_golden(image, stem, options, updates != 0);
            } else {
                return check_golden_data(image, stem, options, updates != 0);
            }
        }));
        result.approval = "RASTILE_UPDATE_GOLDEN=1 npm test";
        return result.ok() ? "" : result.message.c_str();
    });
}

EMSCRIPTEN_KEEPALIVE int engine_write_report(const char* path) {
    return guarded([&] {
        create_folder(std::filesystem::path(path).parent_path());
        write_report(path, golden_results, ".");
        return 1;
    });
}
}
