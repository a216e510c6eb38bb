#include <algorithm>
#include <glm/common.hpp>
#include <glm/vec3.hpp>
#include <glm/vec4.hpp>

#include "image/encoders.hpp"

namespace rastile::detail {
namespace {

template <class T, class ColorAt>
Image paint(const DataImage<T>& data, const ColorAt& color_at) {
    Image image(data.width, data.height);
    for (int y = 0; y < data.height; ++y) {
        for (int x = 0; x < data.width; ++x) image.set(x, y, glm::u8vec4(color_at(x, y), 255));
    }
    return image;
}

}  // namespace

Image visualize(const DataImage<float>& depth_or_normals) {
    const DataImage<float>& data = depth_or_normals;
    if (data.channels == 3) {
        return paint(data, [&](int x, int y) {
            const glm::vec3 normal(data.at(x, y, 0), data.at(x, y, 1), data.at(x, y, 2));
            return normal == glm::vec3(0) ? normal : glm::clamp(normal * 127.5F + 128.0F, 0.0F, 255.0F);
        });
    }
    const float farthest = std::ranges::max(data.values);
    float nearest = farthest;
    for (const float distance : data.values) nearest = distance != 0 ? std::min(nearest, distance) : nearest;
    return paint(data, [&](int x, int y) {
        const float share = farthest > nearest ? (data.at(x, y) - nearest) / (farthest - nearest) : 0;
        return glm::vec3(data.at(x, y) != 0 ? 255.5F - 215 * share : 0);
    });
}

Image visualize_weights(const DataImage<float>& barycentrics) {
    return paint(barycentrics, [&](int x, int y) {
        const glm::vec3 weights(barycentrics.at(x, y, 0), barycentrics.at(x, y, 1), barycentrics.at(x, y, 2));
        return glm::clamp(weights * 255.0F + 0.5F, 0.0F, 255.0F);
    });
}

Image visualize(const DataImage<std::int32_t>& ids) {
    return paint(ids, [&](int x, int y) {
        // An odd multiplier permutes 24 bits, so neighbouring IDs differ widely and only −1 is black.
        const std::uint32_t code = (static_cast<std::uint32_t>(ids.at(x, y)) + 1) * 0x3C6EF5U;
        return glm::uvec3(code >> 16 & 255, code >> 8 & 255, code & 255);
    });
}

}  // namespace rastile::detail
