// What lies behind the handles of rastile.h.
#pragma once

#include <map>
#include <optional>

#include "c/boundary.hpp"
#include "job/frame_recipe.hpp"
#include "rastile/compare.hpp"
#include "rastile/rastile.h"

// NOLINTBEGIN(readability-identifier-naming): the names are C's
struct rastile_scene {
    explicit rastile_scene(rastile::Scene scene);
    const rastile::Scene& current() const { return posed ? *posed : loaded; }

    rastile::Scene loaded;
    std::optional<rastile::Scene> posed;
    std::map<std::string_view, rastile::detail::TextList> lists;
};

struct rastile_renderer : rastile::Renderer {
    using Renderer::Renderer;
};

struct rastile_frame {
    rastile_frame(int columns, int rows, rastile::Frame frame);

    int width, height;
    rastile::Frame arrays;
    std::map<std::string_view, rastile::detail::TextList> lists;
    std::string encoded;
};

struct rastile_comparison {
    rastile::Comparison result;
    std::string summary;
    std::optional<rastile_frame> diff;
};
// NOLINTEND(readability-identifier-naming)

namespace rastile::detail {

/// Calls `use` with the image that `name` stands for, in `frame`.
template <class AnyFrame, class Use>
auto with_array(AnyFrame& frame, const char* name, const Use& use) {
    const std::string_view array = required(name, "array");
    if (array == "color") return use(frame.color);
    if (array == "float-color") return use(frame.float_color);
    if (array == "depth") return use(frame.depth);
    if (array == "normals") return use(frame.normals);
    if (array == "object-ids") return use(frame.object_ids);
    if (array == "triangle-ids") return use(frame.triangle_ids);
    if (array == "barycentrics") return use(frame.barycentrics);
    fail(
        "there is no array '{}'; there are: color, float-color, depth, normals, object-ids, triangle-ids, barycentrics",
        array);
}

/// What `rastile_render` makes of its flags.
FrameRecipe recipe_for(const rastile_scene& scene, Settings given);
rastile_frame* draw_new_frame(const FrameRecipe& recipe, Renderer& renderer, const Shot& shot);

}  // namespace rastile::detail
