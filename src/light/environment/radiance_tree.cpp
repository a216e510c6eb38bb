#include "light/environment/radiance_tree.hpp"

#include "base/parallel.hpp"
#include "base/portable_math.hpp"

namespace rastile::detail {
namespace {

/// Joins each square of `step` by `step` of the patches that `patch_at(x, y)` gives.
template <class PatchAt>
RadianceTree::Level join_patches(int width, int height, float patch_size, int step, const PatchAt& patch_at) {
    RadianceTree::Level level{
        (width + step - 1) / step, (height + step - 1) / step, patch_size * static_cast<float>(step), {}};
    level.patches.resize(std::size_t{1} * level.width * level.height);
    parallel_for(level.height, 32, [&](std::size_t index) {
        const int row = static_cast<int>(index);
        for (int column = 0; column < level.width; ++column) {
            Patch sum;
            for (int y = row * step; y < std::min(row * step + step, height); ++y) {
                for (int x = column * step; x < std::min(column * step + step, width); ++x) {
                    const Patch part = patch_at(x, y);
                    sum.direction += part.direction * part.weight;
                    sum.solid_angle += part.solid_angle;
                    sum.flux += part.flux;
                    sum.weight += part.weight;
                }
            }
            sum.direction /= sum.weight;
            sum.direction /= std::max(glm::length(sum.direction), 1e-6F);
            level.patches[index * level.width + column] = sum;
        }
    });
    return level;
}

}  // namespace

PanoramaDirections::PanoramaDirections(int width, int height) : columns_(width), rows_(height) {
    for (int x = 0; x < width; ++x) {
        const double azimuth = 360.0 * (x + 0.5) / width - 180;
        columns_[x] = {cos_degrees(azimuth), sin_degrees(azimuth)};
    }
    for (int y = 0; y < height; ++y) {
        const double band = cos_degrees(180.0 * y / height) - cos_degrees(180.0 * (y + 1) / height);
        const double polar = 180.0 * (y + 0.5) / height;
        rows_[y] = {sin_degrees(polar), cos_degrees(polar), band * 2 * std::numbers::pi / width};
    }
}

RadianceTree::RadianceTree(const Panorama& panorama, int widest) {
    // A tiny picture's texels are each cut into several.
    const int repeat = (31 + panorama.height) / panorama.height;
    const int width = panorama.width * std::max(repeat, (63 + panorama.width) / panorama.width),
              height = panorama.height * repeat;
    const bool is_cut = width != panorama.width || height != panorama.height;
    const PanoramaDirections directions(width, height);
    const float texel_size =
        std::numbers::pi_v<float> * std::max(2 / static_cast<float>(width), 1 / static_cast<float>(height));
    levels.push_back(join_patches(width, height, texel_size, (width + widest - 1) / widest, [&](int x, int y) {
        const int column = is_cut ? x / (width / panorama.width) : x, row = is_cut ? y / repeat : y;
        const glm::vec3 radiance(panorama.at(column, row, 0), panorama.at(column, row, 1), panorama.at(column, row, 2));
        const float solid_angle = directions.solid_angle(y);
        return Patch{directions.at(x, y), solid_angle, radiance * solid_angle,
                     (luminance(radiance) + 1e-9F) * solid_angle};
    }));
    while (levels.back().patches.size() > 1) {
        const Level& finer = levels.back();
        levels.push_back(join_patches(finer.width, finer.height, finer.patch_size, 2,
                                      [&](int x, int y) { return finer.patches[y * finer.width + x]; }));
    }
}

}  // namespace rastile::detail
