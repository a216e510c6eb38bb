// A neutral room whose light averages about 1, so that a matte surface shows its own colour. A key light gives shape,
// and smaller soft boxes all around leave no side dull. The darker band at the horizon draws the edges of metals.
#include "shading/environment/studio.hpp"

#include "base/parallel.hpp"
#include "base/portable_math.hpp"

namespace rastile::detail {
namespace {

class SoftBox {
public:
    /// The angles are in degrees, as for the camera. The half size is on a plane at distance 1.
    SoftBox(double azimuth, double elevation, const glm::vec2& half_size, float radiance)
        : axis_(sin_degrees(azimuth) * cos_degrees(elevation), sin_degrees(elevation),
                cos_degrees(azimuth) * cos_degrees(elevation)),
          across_(cos_degrees(azimuth), 0, -sin_degrees(azimuth)),
          up_(glm::cross(axis_, across_)),
          half_size_(half_size),
          radiance_(radiance) {}

    float light_from(const glm::vec3& direction) const {
        const float ahead = glm::dot(direction, axis_);
        if (ahead < 0.75F) return 0;
        const glm::vec2 place =
            glm::abs(glm::vec2(glm::dot(direction, across_), glm::dot(direction, up_))) / (ahead * half_size_);
        const glm::vec2 inside = glm::smoothstep(-1.1F, -0.9F, -place);
        return radiance_ * inside.x * inside.y * (1.15F - 0.2F * glm::dot(place, place));
    }

private:
    glm::vec3 axis_, across_, up_;
    glm::vec2 half_size_;
    float radiance_;
};

float room_light(float up) {
    constexpr float floor = 0.42F, horizon = 0.17F, ceiling = 0.44F;
    return glm::mix(glm::mix(floor, horizon, glm::smoothstep(-0.45F, -0.02F, up)), ceiling,
                    glm::smoothstep(0.0F, 0.6F, up));
}

}  // namespace

Panorama paint_studio(int width) {
    const std::array<SoftBox, 5> boxes{{{-12, 40, {0.3F, 0.22F}, 9},
                                        {88, 16, {0.16F, 0.4F}, 3.8F},
                                        {178, 34, {0.34F, 0.16F}, 5.5F},
                                        {-98, 18, {0.16F, 0.4F}, 3.8F},
                                        {35, 88, {0.36F, 0.24F}, 2}}};
    Panorama panorama{width, width / 2, 3, {}};
    resize_large(panorama.values, std::size_t{3} * width * panorama.height);
    const PanoramaDirections directions(width, panorama.height);
    parallel_for(panorama.height, 32, [&](std::size_t row) {
        const int y = static_cast<int>(row);
        const float up = directions.at(0, y).y, room = room_light(up);
        for (int x = 0; x < width; ++x) {
            float light = room;
            for (std::size_t i = 0; up > -0.2F && i < boxes.size(); ++i)
                light += boxes[i].light_from(directions.at(x, y));
            std::fill_n(&panorama.values[3 * (row * width + x)], 3, light);
        }
    });
    return panorama;
}

}  // namespace rastile::detail
