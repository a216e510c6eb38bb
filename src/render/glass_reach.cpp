// These bounds follow `TransmissionTerm::look_through`.
#include "render/glass_reach.hpp"

#include "light/backdrop.hpp"
#include "shaders/gltf/sharp_lobes.hpp"

namespace rastile::detail {
namespace {

/// A rectangle of the viewport, which runs from 0 to 1, and the range of clip-space w over what lies in it.
struct ScreenExtent {
    glm::dvec2 low{0}, high{1};
    double nearest = 0, farthest = 1;
};

/// One that reaches the eye spans the whole viewport, and one behind it none.
ScreenExtent screen_extent_of(const Box& box, const glm::dmat4& to_clip) {
    constexpr double none = std::numeric_limits<double>::infinity();
    ScreenExtent extent{.low = glm::dvec2(none), .high = glm::dvec2(-none), .nearest = none, .farthest = 0};
    const glm::dvec4 to_w = glm::transpose(to_clip)[3];
    const glm::dvec3 foremost = glm::mix(box.low, box.high, glm::greaterThan(glm::dvec3(to_w), glm::dvec3(0)));
    if (glm::dot(to_w, glm::dvec4(foremost, 1)) < 0) return extent;
    for (int corner = 0; corner < 8; ++corner) {
        const glm::dvec4 clip = to_clip * glm::dvec4(box.corner(corner), 1);
        const glm::dvec2 place = glm::dvec2(clip.x, -clip.y) / (2 * clip.w) + 0.5;
        if (!(clip.w > 0 && std::isfinite(place.x + place.y))) return {};
        extent = {glm::min(extent.low, place), glm::max(extent.high, place), std::min(extent.nearest, clip.w),
                  std::max(extent.farthest, clip.w)};
    }
    return extent;
}

/// How far a material takes a ray aside, in the model's units, and the share of the levels that it blurs by.
struct Bending {
    double shift = 0, blur = 0;

    void add(const LinearMaterial& material) {
        const Material& given = *material.source;
        const float ior = usable_ior(given) + dispersion_of(given);
        shift =
            std::max(shift, within(given.transmission.thickness, 0, 1e30F) * std::sqrt(1 - 1 / (double{ior} * ior)));
        // Any other map can only lower the roughness.
        const bool may_be_rough =
            given.shininess_map.texture || (given.specular_glossiness && given.roughness_map.texture);
        blur = std::max<double>(blur, (may_be_rough ? 1 : material.roughness) * blurring_at(ior));
    }
};

class GlassSurvey {
public:
    GlassSurvey(const View& view, GlassReach& reach)
        : reach_(reach),
          to_clip_(multiply(view.pipeline.projection.matrix(), view.pipeline.camera.matrix())),
          last_level_(Backdrop::level_count_for(reach.grid.size) - 1) {
        const PixelRect pixels = view.pipeline.viewport.pixels();
        const glm::dvec2 size(pixels.width, pixels.height), corner(view.area.x, view.area.y);
        constexpr double spare_pixels = 3;
        margin_ = (view.point_size / 2 + spare_pixels) / size;
        seen_ = {corner / size, (corner + glm::dvec2(view.area.width, view.area.height)) / size};
        const glm::dmat4 rows = glm::transpose(to_clip_);
        const auto widest = [&](const glm::dvec3& row) {
            return std::max(glm::length(row + glm::dvec3(rows[3])), glm::length(row - glm::dvec3(rows[3]))) / 2;
        };
        place_per_unit_ = {widest(rows[0]), widest(rows[1])};
        w_per_unit_ = glm::length(glm::dvec3(rows[3]));
    }

    void add(const DrawnInstance& instance) {
        const glm::dmat4 to_clip = multiply(to_clip_, instance.model.matrix());
        const ScreenExtent whole = screen_extent_of(instance.mesh->box, to_clip);
        if (!is_seen(whole)) return;
        const glm::dvec2 texels = (whole.high - whole.low) * glm::dvec2(reach_.grid.size);
        const bool is_small = std::max(texels.x, texels.y) < tile_size;
        Bending most;
        for (const LinearMaterial& material : is_small ? instance.materials : instance.materials.first(0)) {
            if (material.transmits) most.add(material);
        }
        if (is_small) return add(whole, most, instance.scale());
        for (const Cluster& cluster : instance.mesh->clusters) {
            if (!instance.material(cluster.part).transmits) continue;
            Bending own;
            own.add(instance.material(cluster.part));
            if (const ScreenExtent extent = screen_extent_of(cluster.box, to_clip); is_seen(extent))
                add(extent, own, instance.scale());
        }
    }

    glm::ivec2 first_tile{std::numeric_limits<int>::max()}, last_tile{-1};

private:
    bool is_seen(const ScreenExtent& extent) const {
        return glm::all(glm::lessThanEqual(extent.low - margin_, seen_.high)) &&
               glm::all(glm::lessThanEqual(seen_.low, extent.high + margin_));
    }

    void add(const ScreenExtent& extent, const Bending& bending, double scale) {
        constexpr double rounding = 1.01;
        const int level = std::min(static_cast<int>(std::ceil(bending.blur * rounding * last_level_)), last_level_);
        // The filter, the tents that made the level, and the rounding up of its size.
        constexpr double texels_read = 4;
        const glm::dvec2 size(reach_.grid.size);
        glm::dvec2 spread = margin_ + std::ldexp(texels_read, level) / size;
        if (const double shift = bending.shift * scale * rounding; shift > 0) {
            // A pixel's centre may lie outside its triangle, and so nearer than the box.
            const double nearest = extent.nearest / (2 - extent.nearest / extent.farthest) - shift * w_per_unit_;
            spread += nearest > 0 ? place_per_unit_ * (shift / nearest) : glm::dvec2(1);
        }
        const auto tile_at = [&](const glm::dvec2& place) {
            return glm::ivec2(glm::clamp(place * size, glm::dvec2(0), size - 1.0)) / tile_size;
        };
        const glm::ivec2 first = tile_at(glm::max(extent.low, seen_.low) - spread),
                         last = tile_at(glm::min(extent.high, seen_.high) + spread);
        for (int y = first.y; y <= last.y; ++y)
            std::fill_n(reach_.tiles.begin() + (y * reach_.grid.columns() + first.x), last.x - first.x + 1, true);
        first_tile = glm::min(first_tile, first);
        last_tile = glm::max(last_tile, last);
        reach_.coarsest_level = std::max(reach_.coarsest_level, level);
    }

    GlassReach& reach_;
    glm::dmat4 to_clip_;
    int last_level_;
    ScreenExtent seen_;
    glm::dvec2 margin_, place_per_unit_;  // the latter at a w of 1
    double w_per_unit_;
};

}  // namespace

void GlassReach::find(const DrawList& draws, const View& view, const glm::ivec2& size) {
    grid = {size};
    tiles.assign(grid.count(), false);
    coarsest_level = 0;
    GlassSurvey survey(view, *this);
    for (std::uint32_t index = 0; index < draws.instances.size(); ++index) {
        const Instance& instance = draws.instances[index];
        const bool has_glass =
            instance.materials.empty()
                ? std::ranges::any_of(instance.mesh.internals().linear_materials, &LinearMaterial::transmits)
                : std::ranges::any_of(instance.materials, transmits_light);
        if (instance.visible && has_glass && !instance.mesh.internals().box.empty()) survey.add(draws.place(index));
    }
    window = {};
    if (survey.last_tile.x < 0) return;
    const glm::ivec2 first = survey.first_tile * tile_size, end = glm::min((survey.last_tile + 1) * tile_size, size);
    window = {first.x, first.y, end.x - first.x, end.y - first.y};
}

bool GlassReach::includes(const PixelRect& tile) const {
    return tiles[(window.y + tile.y) / tile_size * grid.columns() + (window.x + tile.x) / tile_size];
}

}  // namespace rastile::detail
