#include "render/light/probe_pass.hpp"

#include "render/refinement.hpp"

namespace rastile::detail {
namespace {

/// A large picture's soft light is no finer than a middling one's. Only what a traced one shows in rough metal and
/// glass gains from more probes.
float pixels_between_probes(const PixelRect& viewport, bool traces, int enlargement) {
    constexpr double growth = 0.75, at_512 = 4.6, closest = 2.5, traced_share = 0.8;
    const double scale = std::sqrt(static_cast<double>(viewport.width) * viewport.height) / (512 * enlargement);
    const double apart = std::max(at_512 * power(scale, growth), closest);
    return static_cast<float>(enlargement * (traces ? apart * traced_share : std::max(apart, at_512 * scale)));
}

float density_of(const DrawnInstance& instance) {
    float density = 0;
    for (const LinearMaterial& material : instance.materials) density = std::max(density, material.density());
    return density;
}

bool are_all_dark(std::span<const Glimpse> glimpses, const DrawList& draws, const ProbeField& probes) {
    std::size_t dark = 0;
    for (const Glimpse& glimpse : glimpses) {
        const LinearMaterial& material = glimpse.point.material(draws);
        const std::optional<bool> is_dark = probes.is_dark_at(glimpse.point);
        if (is_dark == false || material.emissive != glm::vec3(0) || material.source->unlit) return false;
        dark += is_dark ? 1 : 0;
    }
    return 2 * dark > glimpses.size();
}

auto members_of(const Light& light) {
    return std::tie(light.type, light.from, light.position, light.target, light.angle, light.softness,
                    light.fades_like_gltf, light.color, light.intensity, light.range);
}

}  // namespace

void ProbePass::prepare(const Environment& environment, std::span<const Light> lamps, const View& view,
                        Progress& progress, ShadingContext& context) {
    const EnvironmentLighting& sky = *context.lighting.environment;
    const bool has_same_lamps =
        !context.lighting.traces || std::ranges::equal(lamps, lamps_, {}, members_of, members_of);
    const bool is_same_scene = scene_.matches(context, sky) && context.lighting.traces == was_traced_ &&
                               context.lighting.refine == refine_ && has_same_lamps;
    const Refinement refinement = Refinement::at(context.lighting.refine);
    const DrawList& draws = *context.view.draws;
    if (!is_same_scene) {
        scene_.forget();
        rays_.prepare(draws.instances, draws.box, [&](std::uint32_t index) { return density_of(draws.place(index)); });
    }
    context.view.ray_scene = &rays_;
    context.view.eye_among_rays = context.view.eye - rays_.origin;
    const PixelRect viewport = view.pipeline.viewport.pixels();
    const std::vector<Glimpse> glimpses = take_glimpses(context.view, {viewport.width, viewport.height}, view.cull);
    const Enclosures earlier = std::exchange(enclosures_, find_enclosures(context.view, glimpses, view.cull));
    const bool has_enclosures = enclosures_ != Enclosures();
    context.lighting.enclosures = has_enclosures ? &enclosures_ : nullptr;

    constexpr std::size_t steps = 1 << 20;
    progress.begin_pass(steps);
    if (!is_same_scene || earlier != enclosures_) {
        scene_.forget();
        std::vector<PlacedLight> placed(context.lighting.lights.begin(), context.lighting.lights.end());
        for (std::size_t i = 0; i < lamps.size(); ++i) placed[i].position = lamps[i].position - rays_.origin;
        probes_.reset(context, std::move(placed), refinement.probes,
                      [&](std::size_t out_of) { progress.advance(steps / out_of); });
        scene_.remember(context, environment, sky);
        was_traced_ = context.lighting.traces;
        refine_ = context.lighting.refine;
        lamps_.assign(lamps.begin(), lamps.end());
    }
    const float distance = context.view.rays.is_parallel ? 1 : glm::length(context.view.eye_among_rays);
    probes_.begin_frame(context, context.view.rays.pixel_size * distance,
                        pixels_between_probes(viewport, context.lighting.traces, refinement.scale));
    context.lighting.probes = &probes_;
    is_dark_ = lamps.empty() && are_all_dark(glimpses, draws, probes_);
}

}  // namespace rastile::detail
