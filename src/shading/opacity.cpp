#include "shading/opacity.hpp"

#include "shading/interpolation.hpp"
#include "shading/texture_sampling.hpp"
#include "texture/mip_chain.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shading/opacity.cpp"
#include <hwy/foreach_target.h>

#include "shading/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {
namespace {

/// Multiplies the opacities of a list of samples by one source of alpha after another.
class OpacityMeter {
public:
    OpacityMeter(const ShadingContext& context, const Tile& tile, const MeshFeatures& mesh, const SampleList& samples,
                 float* opacity)
        : context_(context), tile_(tile), mesh_(mesh), samples_(samples), opacity_(opacity) {}

    /// The alpha is the product of a map's, if there is one, and perhaps the vertices'.
    void apply(AlphaUse use, float cutoff, const TextureMap* map, bool has_vertex_alpha) {
        if (map != nullptr) sample(*map);
        Varying vertex_alpha;
        if (has_vertex_alpha) detail::interpolate_alpha(context_, tile_, samples_, vertex_alpha);
        const int thin_level = map != nullptr ? map->texture.internals()->alpha().thin_level.value_or(0) : 0;
        for (int i = 0, count = samples_.count; i < count; i += lanes) {
            Float alpha = map != nullptr ? to_float(high_half(load(&texels_.blue_alpha[i]))) : Float(65535.0F);
            if (has_vertex_alpha) alpha *= load(vertex_alpha, i);
            Float share =
                use == AlphaUse::blends ? alpha / 65535.0F : zero_unless(alpha >= cutoff * 65535, Float(1.0F));
            if (use == AlphaUse::fades_when_thin) {
                const Float level = to_float(load(&texels_.detail[i])) * (1.0F / (1 << TexelBatch::detail_bits));
                share = mix(share, alpha / 65535.0F, saturate(level - static_cast<float>(thin_level - 1)));
            }
            store(load(opacity_ + i) * share, opacity_ + i);
        }
    }

private:
    void sample(const TextureMap& map) {
        const int set = mesh_.more_uvs ? map.uv_set : 0;
        if (set != std::exchange(interpolated_set_, set)) detail::interpolate_uv(context_, tile_, samples_, set, uv_);
        const TextureLookup lookup{.texture = *map.texture.internals(),
                                   .placement = map,
                                   .filter = context_.filter,
                                   .uv = uv_,
                                   .count = samples_.count,
                                   .wants_only_alpha = true};
        sample_texture(context_.simd, lookup, texels_, tile_.missing);
    }

    const ShadingContext& context_;
    const Tile& tile_;
    const MeshFeatures& mesh_;
    const SampleList samples_;
    float* opacity_;
    int interpolated_set_ = -1;
    TextureCoordinates uv_;
    TexelBatch texels_;
};

}  // namespace

void measure_opacity(const ShadingContext& context, const Tile& tile, const MeshFeatures& mesh,
                     const LinearMaterial& material, Hits& hits) {
    const int total = hits.count;
    store(Int(hits.id[total - 1]), &hits.id[total]);
    store(Int(hits.offset[total - 1]), &hits.offset[total]);
    for (int i = 0; i < total; i += lanes) store(Float(material.opacity), &hits.opacity[i]);
    const Material& maps = *material.source;
    for (int first = 0; first < total; first += fragment_capacity) {
        const SampleList samples{&hits.offset[first], &hits.id[first], std::min(total - first, fragment_capacity)};
        OpacityMeter meter(context, tile, mesh, samples, &hits.opacity[first]);
        if (material.color_alpha != AlphaUse::none)
            meter.apply(material.color_alpha, maps.alpha_cutoff, material.reads_color_alpha ? &maps.color_map : nullptr,
                        mesh.alphas);
        if (material.opacity_alpha != AlphaUse::none)
            meter.apply(material.opacity_alpha, 0.5F, &maps.opacity_map, /*has_vertex_alpha=*/false);
    }
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

void measure_opacity(const ShadingContext& context, const Tile& tile, const MeshFeatures& mesh,
                     const LinearMaterial& material, Hits& hits) {
    RASTILE_KERNEL(context.simd, measure_opacity)(context, tile, mesh, material, hits);
}

}  // namespace rastile::detail
#endif
