// KHR_materials_transmission, volume and dispersion. Without tracing, a ray is bent once, runs for the material's
// thickness, and takes the colour of the backdrop where it then lies on the screen. Roughness blurs that.
// `GlassReach` must know how far this can look.
#if defined(RASTILE_TRANSMISSION_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef RASTILE_TRANSMISSION_INL
#undef RASTILE_TRANSMISSION_INL
#else
#define RASTILE_TRANSMISSION_INL
#endif

#include "light/backdrop.hpp"
#include "shaders/gltf/specular-inl.hpp"
#include "shaders/gltf/surface-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

class TransmissionTerm {
public:
    /// Takes its share from the surface's diffuse lobe. Traced rays find the thickness for themselves.
    HWY_NOINLINE void read(MaterialMaps& maps, const FragmentBatch& batch, Surface& surface, bool is_traced) {
        const Transmission& given = batch.material->source->transmission;
        Input share;
        maps.evaluate(detail::within(given.factor, 0, 1), given.map, share);
        thickness_.fill(0);
        if (!is_traced)
            maps.evaluate(detail::within(given.thickness * batch.model_scale, 0, 1e30F), given.thickness_map,
                          thickness_);
        for (int i = 0; i < batch.count; i += lanes) {
            const Float3 diffuse = load(surface.diffuse, i);
            const Float3 passed = diffuse * load(share, i);
            store(is_traced ? passed : passed * attenuation(given, load(thickness_, i)), passed_, i);
            store(diffuse * (1.0F - load(share, i)), surface.diffuse, i);
        }
    }

    const Varying3& passed() const { return passed_; }

    /// Adds what comes through to the batch's colours, and sets its alpha.
    HWY_NOINLINE void add_backdrop(const ShadingContext& context, FragmentBatch& batch, const Surface& surface) const {
        const Material& material = *batch.material->source;
        const float ior = usable_ior(material), spread = dispersion_of(material);
        for (int i = 0; i < batch.count; i += lanes) {
            Seen seen = look_through(*context.lighting.backdrop, batch, surface, ior, i);
            if (spread > 0) {
                seen.color.x = look_through(*context.lighting.backdrop, batch, surface, ior - spread, i).color.x;
                seen.color.z = look_through(*context.lighting.backdrop, batch, surface, ior + spread, i).color.z;
            }
            const Float3 passed = load(passed_, i);
            // Alpha can only stand for the grey part of what passes. The tint is shown as it would be over white.
            const Float grey = min(passed.x, min(passed.y, passed.z)), clear = saturate(1.0F - seen.alpha);
            const Float3 through = passed * seen.color + (passed - Float3(grey)) * clear;
            // The backdrop has had its exposure.
            store(load(batch.color, i) + through * (1 / context.output.exposure), batch.color, i);
            store(1.0F - grey * clear, batch.alpha.vary(), i);
        }
    }

private:
    struct Seen {
        Float3 color;
        Float alpha;
    };

    /// KHR_materials_volume: the Beer-Lambert law.
    HWY_INLINE static Float3 attenuation(const Transmission& given, Float thickness) {
        if (!(given.attenuation_distance > 0 && given.attenuation_distance < 1e30F)) return glm::vec3(1);
        const Float3 color = glm::clamp(srgb_to_linear(given.attenuation_color), 1e-10F, 1.0F);
        const auto left = [&](Float channel) HWY_ATTR {
            return exp2(within(log2(channel) * thickness / given.attenuation_distance, -100.0F, 0.0F));
        };
        return {left(color.x), left(color.y), left(color.z)};
    }

    HWY_NOINLINE Seen look_through(const Backdrop& backdrop, const FragmentBatch& batch, const Surface& surface,
                                   float ior, int i) const {
        // Snell's law.
        const Float cosine = load(surface.n_dot_v, i), ratio = 1 / ior;
        const Float inside = sqrt(saturate(1.0F - ratio * ratio * (1.0F - cosine * cosine)));
        const Float3 ray = load(batch.normal, i) * (ratio * cosine - inside) - load(batch.view, i) * ratio;
        const Float3 exit = load(batch.position, i) + ray * load(thickness_, i);
        const Float half_over_w = 0.5F / project_row(backdrop.to_clip, 3, exit, 1.0F);
        const Float u = saturate(0.5F + project_row(backdrop.to_clip, 0, exit, 1.0F) * half_over_w);
        const Float v = saturate(0.5F - project_row(backdrop.to_clip, 1, exit, 1.0F) * half_over_w);

        const float bending = blurring_at(ior), last = static_cast<float>(backdrop.level_count - 1);
        const Float level = within(load(batch.roughness, i) * (bending * last), 0.0F, last);
        Seen sum{glm::vec3(0), 0.0F};
        for (int index = 0; index <= backdrop.coarsest_made; ++index) {
            const Float weight = at_least(1.0F - abs(level - static_cast<float>(index)), 0.0F);
            if (any(weight > 0.0F)) add_bilinear(backdrop.levels[index], u, v, weight, sum);
        }
        return sum;
    }

    HWY_INLINE static void add_bilinear(const Backdrop::Level& level, Float u, Float v, Float weight, Seen& sum) {
        const PixelRect& window = level.window;
        const Float x = at_least(u * static_cast<float>(level.size.x) - 0.5F, 0.0F), right = x - floor(x);
        const Float y = at_least(v * static_cast<float>(level.size.y) - 0.5F, 0.0F), down = y - floor(y);
        for (int corner = 0; corner < 4; ++corner) {
            const Int column = min(max(truncate(x) + (corner % 2 - window.x), 0), window.width - 1),
                      row = min(max(truncate(y) + (corner / 2 - window.y), 0), window.height - 1);
            const Quad texel = load_quads(pointers_at(level.texels.data(), row * window.width + column));
            const Float share =
                weight * (corner % 2 == 1 ? right : 1.0F - right) * (corner / 2 == 1 ? down : 1.0F - down);
            sum.color = sum.color + Float3(as_float(texel.a), as_float(texel.b), as_float(texel.c)) * share;
            sum.alpha += as_float(texel.d) * share;
        }
    }

    Input thickness_;
    Varying3 passed_;
};

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
