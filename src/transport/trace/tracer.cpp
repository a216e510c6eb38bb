#include "transport/trace/tracer.hpp"

#include "light/enclosures.hpp"
#include "surface/opacity.hpp"
#include "surface/surface.hpp"

namespace rastile::detail {
namespace {

/// A ray that is fainter, or has turned more often, goes straight to the environment.
struct Patience {
    float faintest;
    int most_turns;
};
/// A sample has one ray that was never reflected, which must not show the background through what is opaque.
constexpr Patience for_reflected{0.02F, 14}, for_passed{0.0005F, 64};
constexpr float faintest_smoothed = 0.1F;
constexpr int most_waves = 128;

float strongest(const glm::vec3& weight) { return std::max({weight.r, weight.g, weight.b}); }

/// KHR_materials_volume: the Beer-Lambert law.
void absorb(const LinearMaterial& medium, float distance, Path& path) {
    if (medium.absorption == glm::vec3(0)) return;
    for (int channel = 0; channel < 3; ++channel) {
        // e^−x = (e^(−x/64))^64, whose inner series is good for any x that leaves some light.
        const float x = within(medium.absorption[channel] * distance, 0, 32) / 64;
        float left = 1 - x * (1 - x * (0.5F - x * (1 / 6.0F)));
        for (int step = 0; step < 6; ++step) left *= left;
        path.weight[channel] *= left;
    }
}

/// A smoothed normal can send a ray to the wrong side of its triangle.
glm::vec3 toward_side(const glm::vec3& direction, const glm::vec3& side) {
    constexpr float least_rise = 1e-3F;
    const glm::vec3 lifted = direction + side * std::max(least_rise - glm::dot(direction, side), 0.0F);
    const float square = glm::dot(lifted, lifted);
    return square > 0 ? lifted / std::sqrt(square) : side;
}

/// Snell's law. `ratio` is the index before the surface over that behind it.
glm::vec3 bend(const glm::vec3& direction, const glm::vec3& normal, float ratio) {
    const float before = -glm::dot(direction, normal);
    const float behind = std::sqrt(within(1 - ratio * ratio * (1 - before * before), 0, 1));
    return direction * ratio + normal * (ratio * before - behind);
}

}  // namespace

void Tracer::start(std::size_t targets) {
    sums_.start(targets);
    for (std::vector<Flight>& flights : waiting_) flights.clear();
    paths_.clear();
    met_.clear();
    escapes_.clear();
}

void Tracer::send(const Ray& ray, Path path, Kind kind) {
    const float strength = strongest(path.weight) * path.worth;
    if (!(strength > 0)) return;
    // The edges of what is faint need no smoothing, so one of a pixel's samples goes on for two, and then for all.
    for (; path.siblings % 2 == 0 && strongest(path.weight) < faintest_smoothed; path.siblings /= 2, path.sample /= 2) {
        if (path.sample % 2 == 1) return;
        path.weight *= 2;
        path.worth /= 2;
    }
    const Patience& patience = path.see_through > 0 ? for_passed : for_reflected;
    if (strength < patience.faintest || path.turns > patience.most_turns) return escape(ray, path);
    waiting_[kind].push_back({ray, path});
}

void Tracer::escape(const Ray& ray, Path path) {
    // A volume with a hole in it absorbs by its stated thickness.
    if (const LinearMaterial* medium = path.media.inner) absorb(*medium, path.media.thickness, path);
    // The sky is blurred by how far the normals turn across the beam, so that highlights cannot sparkle.
    constexpr float blur_per_turning = 0.002F, most_blur = 0.004F;
    const float area = std::max(path.samples_across * path.samples_across / path.worth, 1.0F);
    path.blur += within(path.turning * area * blur_per_turning, 0, most_blur);
    escapes_.push_back({ray, path});
}

void Tracer::send_through(const ShadingContext& context, const LinearMaterial& material, const SurfacePoint& point,
                          const glm::vec3& normal, const glm::vec3& direction, Path path) {
    const float ior = usable_ior(*material.source), spread = dispersion_of(*material.source);
    // A plain background stands for a whole room of its colour, whose reflection makes up for this loss.
    const float contrast = (ior - 1) / (ior + 1),
                head_on = contrast * contrast * within(material.source->reflection.factor, 0, 1);
    if (context.output.picture == nullptr) path.see_through /= 1 - std::min(head_on, 0.5F);
    const auto send_bent = [&](const glm::vec3& bent, const Path& own) {
        send({.origin = point.below(), .near = 0, .direction = toward_side(bent, -point.face_normal)}, own, passed);
    };
    if (!material.bounds_volume()) return send_bent(direction, path);

    point.is_back ? path.media.leave(material) : path.media.enter(material);
    path.media.thickness =
        material.source->transmission.thickness * context.view.ray_scene->instances[point.instance].scale;
    const bool splits = spread > 0 && path.channel == Path::white;
    for (int channel = splits ? 0 : path.channel; channel <= (splits ? 2 : path.channel); ++channel) {
        const float index = ior + (channel == Path::white ? 0 : spread * static_cast<float>(channel - 1));
        Path own = path;
        own.channel = channel;
        if (splits) own.weight *= glm::mat3(1)[channel];
        send_bent(bend(direction, normal, point.is_back ? index : 1 / index), own);
    }
}

void Tracer::send_mirrored(const SharpLobes::Mirror& lobe, int i, float curvature, const SurfacePoint& point,
                           Path path) {
    const float alpha = lobe.roughness[i] * lobe.roughness[i];
    path.weight *= lobe.weight[i];
    if (!(strongest(path.weight) > 0)) return;
    path.blur += alpha * alpha;
    path.turning += curvature;
    path.spread += std::sqrt(within(2 * curvature, 0, 1));
    path.see_through = 0;
    ++path.turns;
    send({.origin = point.above(), .near = 0, .direction = toward_side(lobe.direction[i], point.face_normal)}, path,
         mirrored);
}

void Tracer::send_on(const ShadingContext& context, const FragmentBatch& batch, const SharpLobes& lobes, int i,
                     const SurfacePoint& point, const Path& path) {
    send_mirrored(lobes.base, i, batch.curvature[i], point, path);
    if (lobes.has_coat) send_mirrored(lobes.coat, i, batch.curvature[i], point, path);
    if (!lobes.transmits) return;
    const LinearMaterial& material = *batch.material;
    const float roughness = within(batch.roughness[i], 0, 1) * blurring_of(material);
    const float alpha = roughness * roughness * blur_through(material);
    Path onward = path;
    onward.weight *= lobes.passed[i];
    onward.blur += alpha * alpha;
    ++onward.turns;
    onward.turning +=
        material.bounds_volume() ? batch.curvature[i] * blur_through(material) * blur_through(material) : 0;
    onward.spread += 2 * alpha;
    send_through(context, material, point, toward_side(batch.normal[i], batch.view[i]), -batch.view[i], onward);
}

void Tracer::add_seen(const SurfacePoint& point, const Path& path) {
    met_.push_back({point, -path.heading, path.width, static_cast<std::uint32_t>(paths_.size())});
    paths_.push_back(path);
}

void Tracer::pass_through(std::uint32_t ray, float share) {
    Ray onward = rays_[ray];
    onward.near = hits_[ray].distance;
    Path path = paths_[ray];
    path.weight *= share;
    send(onward, path, passed);
}

void Tracer::cast(const ShadingContext& context) {
    rays_.clear();
    paths_.clear();
    for (std::vector<Flight>& flights : waiting_) {
        for (const auto& [ray, path] : flights) rays_.push_back(ray), paths_.push_back(path);
        flights.clear();
    }
    context.view.ray_scene->cast(context.view.simd, rays_, hits_);
    maybe_met_.clear();
    for (std::uint32_t i = 0; i < rays_.size(); ++i) {
        const Ray& ray = rays_[i];
        Path& path = paths_[i];
        if (hits_[i].instance == RayHit::none) {
            escape(ray, path);
            continue;
        }
        const SurfacePoint point(*context.view.ray_scene, hits_[i], ray);
        const LinearMaterial& material = point.material(*context.view.draws);
        // A ray that starts inside a volume learns of it only as it leaves.
        const bool leaves = point.is_back && material.bounds_volume();
        if (const LinearMaterial* medium = path.media.inner != nullptr ? path.media.inner
                                           : leaves                    ? &material
                                                                       : nullptr)
            absorb(*medium, hits_[i].distance - ray.near, path);
        const Enclosures* enclosures = context.lighting.enclosures;
        if ((point.is_back && !leaves && !material.source->double_sided) ||
            (enclosures != nullptr &&
             enclosures->lets_light_in(material, point.is_back, point.position, point.face_normal))) {
            pass_through(i, 1);
            continue;
        }
        (material.is_solid() ? met_ : maybe_met_)
            .push_back({point, -ray.direction, path.width + path.spread * hits_[i].distance, i});
    }
}

void Tracer::test_opacity(const ShadingContext& context) {
    maybe_met_.for_each_batch([&](std::span<const SightedPoint> points) {
        Varying opacity;
        with_all_texels(batch_, [&] {
            evaluate_surface(context.view, points, {.opacity = true}, batch_);
            measure_opacity(context.view, points, batch_, opacity);
        });
        for (int i = 0; i < batch_.count; ++i) {
            pass_through(points[i].tag, 1 - opacity[i]);
            paths_[points[i].tag].weight *= opacity[i];
            if (opacity[i] > 0) met_.push_back(points[i]);
        }
    });
}

void Tracer::shade(const ShadingContext& context, Sight sight) {
    const Needs needs = context.lighting.added_to(
        {.position = true, .view = true, .normal = true, .base_color = true, .material = true, .environment = true});
    // Faint rays can do with probes that are farther apart.
    constexpr float most_coarsening = 4, coarsening_at_full_strength = 0.7F;
    batch_.sight = sight;
    met_.for_each_batch([&](std::span<const SightedPoint> points) {
        with_all_texels(batch_, [&] {
            evaluate_surface(context.view, points, needs, batch_);
            for (int i = 0; i < batch_.count; ++i) {
                const Path& path = paths_[points[i].tag];
                batch_.footprint[i] *= path.samples_across * within(coarsening_at_full_strength /
                                                                        std::sqrt(strongest(path.weight) * path.worth),
                                                                    1, most_coarsening);
            }
            light_gltf(context, batch_, lobes_);
        });
        for (int i = 0; i < batch_.count; ++i) {
            Path path = paths_[points[i].tag];
            path.width = points[i].width;
            sums_.mark_met(path.target);
            sums_.add_light(path.target, path.weight * batch_.color[i]);
            if (sight == Sight::direct && lobes_.transmits)
                sums_.add_background(path.target, path.weight * lobes_.shown[i], path.weight.g * lobes_.clear[i]);
            send_on(context, batch_, lobes_, i, points[i].point, path);
        }
    });
    met_.clear();
}

void Tracer::run(const ShadingContext& context, Sight sight) {
    shade(context, Sight::direct);
    for (int wave = 0; wave < most_waves && !(waiting_[mirrored].empty() && waiting_[passed].empty()); ++wave) {
        cast(context);
        test_opacity(context);
        shade(context, sight);
        add_escapes(context, escapes_, sums_);
        escapes_.clear();
    }
    for (const std::vector<Flight>& flights : waiting_) {
        for (const auto& [ray, path] : flights) escape(ray, path);
    }
    add_escapes(context, escapes_, sums_);
}

}  // namespace rastile::detail
