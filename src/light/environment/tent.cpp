// A jeweller's light tent. Its cloth and floor are white, so a mirror is bright. Three black strips draw the form of
// metal, and darken the flanks of what is white. They keep clear of what a flat top or side shows to the usual cameras.
#include "light/environment/tent.hpp"

#include "base/portable_math.hpp"

namespace rastile::detail {
namespace {

/// Angles are in degrees, as for the camera.
struct Panel {
    double azimuth, half_width, bottom, top;
    double soft_edge, radiance;

    double share_at(double own_azimuth, double elevation, double level_length) const {
        if (elevation < bottom - soft_edge || elevation > top + soft_edge) return 0;
        const double turn = std::abs(own_azimuth - azimuth), aside = std::min(turn, 360 - turn);
        const auto inside = [&](double depth) { return glm::smoothstep(-soft_edge, soft_edge, depth); };
        return inside((half_width - aside) * level_length) * inside(elevation - bottom) * inside(top - elevation);
    }
};

constexpr auto panels = std::to_array<Panel>({
    // The key light, and three that fill.
    {-8, 26, 18, 60, 8, 2.7},
    {78, 12, 10, 48, 6, 1.5},
    {-165, 28, 24, 58, 8, 1.55},
    {-125, 10, 10, 45, 6, 1.45},
    // The strips.
    {-72, 12, -14, 72, 0.3, 0.03},
    {122, 16, -14, 72, 0.3, 0.03},
    {50, 3.5, -6, 62, 0.3, 0.04},
    // Small lamps, for the fire of gems.
    {20, 1.6, 68, 71, 0.6, 12},
    {158, 1.2, 14, 17, 0.6, 12},
    {-100, 1.2, 28, 31, 0.6, 12},
    {97, 1.3, 50, 53, 0.6, 12},
});

/// From the floor to the top. The fold at the horizon gives flat metal a gradient.
double cloth_at(double elevation) {
    constexpr auto steps = std::to_array<glm::dvec2>(
        {{-90, 0.68}, {-50, 0.78}, {-20, 0.86}, {-2, 0.76}, {4, 0.55}, {20, 0.84}, {50, 0.92}, {90, 0.95}});
    const auto above = std::ranges::upper_bound(steps, elevation, {}, &glm::dvec2::x);
    const glm::dvec2 low = *std::prev(above), high = *above;
    return glm::mix(low.y, high.y, (elevation - low.x) / (high.x - low.x));
}

}  // namespace

Panorama paint_tent() {
    constexpr int width = 1024, height = width / 2;
    Panorama panorama{width, height, 3, {}};
    panorama.values.reserve(std::size_t{3} * width * height);
    for (int y = 0; y < height; ++y) {
        const double elevation = 90 - 180 * (y + 0.5) / height, level_length = cos_degrees(elevation);
        const double cloth = cloth_at(elevation);
        for (int x = 0; x < width; ++x) {
            // The picture's centre is +X, which lies at the azimuth 90.
            const double turn = 270 - 360 * (x + 0.5) / width, azimuth = turn > 180 ? turn - 360 : turn;
            double light = cloth;
            for (const Panel& panel : panels)
                light += (panel.radiance - light) * panel.share_at(azimuth, elevation, level_length);
            panorama.values.insert(panorama.values.end(), 3, static_cast<float>(light));
        }
    }
    return panorama;
}

}  // namespace rastile::detail
