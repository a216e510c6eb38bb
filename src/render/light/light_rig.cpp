#include "render/light/light_rig.hpp"

#include "base/fail.hpp"
#include "base/portable_math.hpp"
#include "base/srgb.hpp"
#include "rastile/limits.hpp"

namespace rastile::detail {
namespace {

/// A key light above and to the left, a fill from the right, and a rim light behind. They follow the camera, so
/// no view has a dark side. Only the key casts a shadow.
void add_default_lamps(const CameraTransform& camera, std::vector<Light>& lights) {
    const auto add = [&](const glm::dvec3& from, float intensity) {
        lights.push_back({.from = transform_direction(camera.inverse_matrix(), from), .intensity = intensity});
    };
    add({-0.55, 0.6, 0.58}, 0.76F);
    add({0.8, -0.05, 0.6}, 0.2F);
    add({0.45, 0.55, -0.7}, 0.22F);
}

PlacedLight place_light(const Light& light, const glm::dvec3& eye, std::size_t index, bool keeps_levels) {
    const glm::vec3 color = keeps_levels ? glm::max(light.color, 0.0F) : srgb_to_linear(light.color);
    PlacedLight placed{.type = light.type, .position = light.position - eye, .color = color * light.intensity};
    if (!is_finite(placed.position) || !is_finite(placed.color) || light.intensity < 0) {
        fail("light {} needs a finite position and an intensity of 0 or more", index);
    }
    if (light.type == Light::Type::directional) placed.color = glm::min(placed.color, brightest_light);
    if (light.range && !(*light.range > 0)) fail("light {} needs a range above 0", index);
    placed.fades_like_gltf = light.fades_like_gltf;
    if (light.range) placed.inverse_range = static_cast<float>(1 / *light.range);
    if (light.type == Light::Type::point) return placed;
    placed.direction = unit_or_zero(light.type == Light::Type::spot ? light.position - light.target : light.from);
    if (placed.direction == glm::vec3(0)) fail("light {} has no direction", index);
    if (light.type == Light::Type::spot) {
        if (!(light.angle > 0 && light.angle < 90 && light.softness >= 0 && light.softness <= 1)) {
            fail("spot light {} needs an angle between 0 and 90 degrees and a softness from 0 to 1", index);
        }
        const double outer = cos_degrees(light.angle), inner = cos_degrees(light.angle * (1 - light.softness));
        placed.cone_cosine = static_cast<float>(outer);
        placed.cone_sharpness = static_cast<float>(1 / std::max(inner - outer, 1e-6));
    }
    return placed;
}

}  // namespace

void LightRig::place(const Scene& scene, const RenderOptions& options, const LightingPlan& plan,
                     const CameraTransform& camera) {
    lights = options.lights ? *options.lights : scene.lights;
    if (lights.size() > limits::lights) fail("the scene is past the limit of {} lights", limits::lights);
    const bool are_default = plan.source == LightSource::default_lamps;
    if (are_default) add_default_lamps(camera, lights);
    placed.clear();
    casters.clear();
    for (std::size_t index = 0; index < lights.size(); ++index) {
        placed.push_back(place_light(lights[index], camera.invert({0, 0, 0}), index, options.srgb_levels));
        placed.back().is_soft = are_default && index > 0;
        if (plan.casts_shadow(lights[index], index)) casters.push_back(index);
    }
}

}  // namespace rastile::detail
