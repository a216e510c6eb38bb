// A neutral room whose light averages about 1, so that a matte surface shows its own colour. A key light gives shape,
// and smaller soft boxes all around leave no side dull. The darker band at the horizon draws the edges of metals.
#include "light/environment/studio.hpp"

#include "base/parallel.hpp"
#include "base/portable_math.hpp"

namespace rastile::detail {
namespace {

struct Lamp {
    double azimuth, elevation;  ///< In degrees, as for the camera.
    glm::vec2 half_size;        ///< On a plane at distance 1.
    float radiance;
};

class SoftBox {
public:
    explicit SoftBox(const Lamp& lamp)
        : axis_(sin_degrees(lamp.azimuth) * cos_degrees(lamp.elevation), sin_degrees(lamp.elevation),
                cos_degrees(lamp.azimuth) * cos_degrees(lamp.elevation)),
          across_(cos_degrees(lamp.azimuth), 0, -sin_degrees(lamp.azimuth)),
          up_(glm::cross(axis_, across_)),
          half_size_(lamp.half_size),
          radiance_(lamp.radiance) {}

    float light_from(const glm::vec3& direction) const {
        constexpr float widest_cosine = 0.75F, soft_edge_begin = 0.9F, soft_edge_end = 1.1F;
        constexpr float centre_gain = 1.15F, falloff = 0.2F;
        const float ahead = glm::dot(direction, axis_);
        if (ahead < widest_cosine) return 0;
        const glm::vec2 place =
            glm::abs(glm::vec2(glm::dot(direction, across_), glm::dot(direction, up_))) / (ahead * half_size_);
        const glm::vec2 inside = glm::smoothstep(-soft_edge_end, -soft_edge_begin, -place);
        const float hot_spot = centre_gain - falloff * glm::dot(place, place);
        return radiance_ * inside.x * inside.y * hot_spot;
    }

private:
    glm::vec3 axis_, across_, up_;
    glm::vec2 half_size_;
    float radiance_;
};

float room_light(float up) {
    constexpr float floor = 0.42F, horizon = 0.17F, ceiling = 0.44F;
    const float off_the_floor = glm::smoothstep(-0.45F, -0.02F, up), onto_the_ceiling = glm::smoothstep(0.0F, 0.6F, up);
    return glm::mix(glm::mix(floor, horizon, off_the_floor), ceiling, onto_the_ceiling);
}

}  // namespace

Panorama paint_studio(int width) {
    const std::array boxes{
        SoftBox(Lamp{.azimuth = -12, .elevation = 40, .half_size = {0.3F, 0.22F}, .radiance = 9}),
        SoftBox(Lamp{.azimuth = 88, .elevation = 16, .half_size = {0.16F, 0.4F}, .radiance = 3.8F}),
        SoftBox(Lamp{.azimuth = 178, .elevation = 34, .half_size = {0.34F, 0.16F}, .radiance = 5.5F}),
        SoftBox(Lamp{.azimuth = -98, .elevation = 18, .half_size = {0.16F, 0.4F}, .radiance = 3.8F}),
        SoftBox(Lamp{.azimuth = 35, .elevation = 88, .half_size = {0.36F, 0.24F}, .radiance = 2})};
    constexpr float lowest_lit = -0.2F;  // no box reaches below this height
    Panorama panorama{width, width / 2, 3, {}};
    resize_large(panorama.values, std::size_t{3} * width * panorama.height);
    const PanoramaDirections directions(width, panorama.height);
    parallel_for(panorama.height, 32, [&](std::size_t row) {
        const int y = static_cast<int>(row);
        const float up = directions.at(0, y).y, room = room_light(up);
        for (int x = 0; x < width; ++x) {
            float light = room;
            for (std::size_t i = 0; up > lowest_lit && i < boxes.size(); ++i)
                light += boxes[i].light_from(directions.at(x, y));
            std::fill_n(&panorama.values[3 * (row * width + x)], 3, light);
        }
    });
    return panorama;
}

}  // namespace rastile::detail
