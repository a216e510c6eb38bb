// A ray that has only passed through glass, and is hardly bent, ends on the background. Any other ends in the
// environment. So on white, glass is white where it is thin, and shows the studio at its edges.
#include "light/background_picture.hpp"
#include "light/environment/environment_lighting.hpp"
#include "light/ground_shadow.hpp"
#include "surface/texture_sampling.hpp"
#include "transport/trace/path.hpp"

namespace rastile::detail {
namespace {

float background_share(const ShadingContext& context, const Flight& escape) {
    constexpr float hardly_bent = 0.94F, much_bent = 0.64F;  // the cosines of 20° and 50°
    if (escape.path.see_through == 0 || (context.output.shows_environment && context.output.picture == nullptr))
        return 0;
    const float t =
        within((glm::dot(escape.ray.direction, escape.path.heading) - much_bent) / (hardly_bent - much_bent), 0, 1);
    return t * t * (3 - 2 * t);
}

/// What the floor's shadow leaves of whatever lies below it.
float left_by_ground(const ShadingContext& context, const Ray& ray) {
    const Lighting& lighting = context.lighting;
    const glm::vec3 direction = lighting.upright(ray.direction);
    if (lighting.ground_shadow == nullptr || !(direction.y < -1e-6F)) return 1;
    const glm::vec3 from = lighting.upright(ray.origin - context.view.eye_among_rays);
    const float distance = std::max((lighting.ground_height.value_or(0) - from.y) / direction.y, 0.0F);
    return 1 - lighting.ground_shadow->darkness_at(from + direction * distance);
}

/// The picture stands a scene's width behind, so a ray that is not bent finds its own pixel.
void look_up_picture(const ShadingContext& context, std::span<const Flight> escapes, TexelBatch& texels) {
    const ViewRays& rays = context.view.rays;
    const BackgroundPicture& picture = *context.output.picture;
    TextureCoordinates uv;
    const int count = static_cast<int>(escapes.size());
    for (int i = 0; i < padded_count(count); ++i) {
        const auto& [ray, path] = escapes[std::min(i, count - 1)];
        const glm::vec3 point =
            ray.origin - context.view.eye_among_rays + ray.direction * context.view.ray_scene->diagonal;
        const float distance = rays.is_parallel ? 1 : std::max(glm::dot(point, rays.forward), 1e-20F);
        const glm::vec3 offset = point / distance - rays.first;
        const glm::vec2 pixel(glm::dot(offset, rays.per_x) / glm::dot(rays.per_x, rays.per_x),
                              glm::dot(offset, rays.per_y) / glm::dot(rays.per_y, rays.per_y));
        const float blur =
            1 + 4 * std::sqrt(path.blur) * context.view.ray_scene->diagonal / (distance * rays.pixel_size);
        uv.u[i] = within(picture.first.x + picture.step.x * (pixel.x - path.off_centre.x), 0, 1);
        uv.v[i] = within(picture.first.y + picture.step.y * (pixel.y - path.off_centre.y), 0, 1);
        uv.du_dx[i] = picture.step.x * blur, uv.dv_dy[i] = picture.step.y * blur;
        uv.du_dy[i] = uv.dv_dx[i] = 0;
    }
    MissingTextures missing;
    const TextureMap clamped{.clamp = true};
    sample_texture(context.view.simd,
                   {.texture = *picture.texture.internals(),
                    .placement = clamped,
                    .filter = Filter::trilinear,
                    .uv = uv,
                    .count = count},
                   texels, missing);
}

void add_background(const Path& path, const glm::vec3& weight, const glm::vec4& background, float left,
                    GatheredSums& sums) {
    if (background.a > 0.999F) return sums.add_background(path.target, weight * glm::vec3(background) * left, 0);
    // Alpha lets the resolve add the background and the floor. It can only stand for the grey part of what passes, so
    // the tint is shown as it would be over white.
    const float grey = std::min({weight.r, weight.g, weight.b});
    sums.add_background(path.target, weight - grey, grey);
}

void add_some_escapes(const ShadingContext& context, std::span<const Flight> escapes, GatheredSums& sums) {
    const int count = static_cast<int>(escapes.size());
    Varying3 directions{}, sky;
    Varying roughness{};
    for (int i = 0; i < padded_count(count); ++i) {
        const Flight& escape = escapes[std::min(i, count - 1)];
        directions.set(i, escape.ray.direction);
        roughness[i] = std::sqrt(std::sqrt(within(escape.path.blur, 0, 1)));
    }
    sample_reflections(context, directions, roughness, count, sky);
    TexelBatch texels;
    if (context.output.picture != nullptr) look_up_picture(context, escapes, texels);

    for (int i = 0; i < count; ++i) {
        const Path& path = escapes[i].path;
        const float share = background_share(context, escapes[i]), left = left_by_ground(context, escapes[i].ray);
        sums.add_light(path.target, path.weight * sky[i] * ((1 - share) * left));
        if (share == 0) continue;
        const glm::vec4 background = context.output.picture != nullptr ? texels.color(i) : context.output.background;
        add_background(path, path.weight * (share * path.see_through), background, left, sums);
    }
}

}  // namespace

void add_escapes(const ShadingContext& context, std::span<const Flight> escapes, GatheredSums& sums) {
    for (std::size_t first = 0; first < escapes.size(); first += fragment_capacity)
        add_some_escapes(
            context, escapes.subspan(first, std::min<std::size_t>(fragment_capacity, escapes.size() - first)), sums);
}

}  // namespace rastile::detail
