#include "job/views.hpp"

#include <fmt/ranges.h>

#include "base/fail.hpp"
#include "base/portable_math.hpp"
#include "files/text.hpp"
#include "scene/distortion.hpp"
#include "scene/lens.hpp"

namespace rastile::detail {
namespace {

std::optional<glm::dvec2> angles_of(std::string_view name, double front) {
    constexpr auto sides = std::to_array<std::pair<std::string_view, glm::dvec2>>({{"front", {0, 0}},
                                                                                   {"back", {180, 0}},
                                                                                   {"left", {-90, 0}},
                                                                                   {"right", {90, 0}},
                                                                                   {"top", {0, 90}},
                                                                                   {"bottom", {0, -90}}});
    for (const auto& [side, angles] : sides) {
        if (name == side) return angles + glm::dvec2(front, 0);
    }
    if (name == "hero") return glm::dvec2(FramingOptions().azimuth + front, FramingOptions().elevation);
    const std::vector<std::string_view> parts = split(name, ':');
    const auto azimuth = parse_number(parts.front()), elevation = parse_number(parts.back());
    return parts.size() == 2 && azimuth && elevation ? std::optional(glm::dvec2(*azimuth, *elevation)) : std::nullopt;
}

}  // namespace

std::vector<NamedView> read_views(const SettingValues& values, double front) {
    std::vector<NamedView> views;
    const std::string text = values.text("views").value_or("");
    for (const std::string_view part : text.empty() ? std::vector<std::string_view>() : split(text, ',')) {
        const std::string name = to_lower(trim(part));
        const std::optional<glm::dvec2> angles = angles_of(name, front);
        if (!angles)
            fail("--views takes front, back, left, right, top, bottom, hero or AZIMUTH:ELEVATION, not '{}'",
                 printable(part));
        if (std::ranges::count(views, name, &NamedView::name) > 0) fail("--views has '{}' twice", printable(name));
        views.push_back({name, angles->x, angles->y});
    }
    return views;
}

Settings settings_of(const Camera& camera, const Viewport& viewport) {
    const auto text = [](const std::vector<double>& numbers) { return fmt::format("{}", fmt::join(numbers, ",")); };
    std::vector<double> pose(16);
    for (int i = 0; i < 16; ++i) pose[i] = camera.camera_to_world[i / 4][i % 4] + 0.0;
    Settings settings{{"camera-to-world", text(pose)}};
    const glm::dvec2 size = 2.0 * image_window(camera.lens, {viewport.width, viewport.height}).half_size;
    const auto* view = std::get_if<FieldOfView>(&camera.lens);
    const bool is_widened = view != nullptr && size.y != 2 * tan_degrees(view->degrees / 2);
    if (view != nullptr && !is_widened) settings["fov"] = text({view->degrees});
    if (std::holds_alternative<Orthographic>(camera.lens)) settings["ortho"] = text({size.y});
    if (const auto* k = std::get_if<Intrinsics>(&camera.lens))
        settings["intrinsics"] = text({k->fx, k->fy, k->cx, k->cy});
    if (is_widened || std::holds_alternative<Canvas>(camera.lens)) {
        // Rounding must not make the width the side that decides.
        constexpr double a_little_more = 1 + 1e-15;
        settings["canvas"] = text({size.x * a_little_more, size.y});
    }
    if (!is_pinhole(camera.distortion))
        settings["distortion"] = text({camera.distortion.begin(), camera.distortion.end()});
    if (camera.near_plane) settings["near"] = text({*camera.near_plane});
    if (camera.far_plane) settings["far"] = text({*camera.far_plane});
    return settings;
}

}  // namespace rastile::detail
