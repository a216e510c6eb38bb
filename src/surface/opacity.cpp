#include "surface/opacity.hpp"

#include "surface/interpolation.hpp"
#include "surface/texture_sampling.hpp"
#include "texture/mip_chain.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "surface/opacity.cpp"
#include <hwy/foreach_target.h>

#include "surface/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {
namespace {

/// Multiplies the opacities of some points of a material by one source of alpha after another.
class OpacityMeter {
public:
    /// Where the points are, in a UV set and in the vertices' alpha.
    struct Points {
        int count;
        FunctionRef<const TextureCoordinates&(int)> uv;
        FunctionRef<void(Varying&)> alpha;
    };

    OpacityMeter(const ViewContext& context, const Points& points, MissingTextures& missing, float* opacity)
        : context_(context), points_(points), missing_(missing), opacity_(opacity) {}

    void measure(const MeshFeatures& mesh, const LinearMaterial& material) {
        const Material& maps = *material.source;
        for (int i = 0; i < points_.count; i += lanes) store(Float(material.opacity), opacity_ + i);
        if (material.color_alpha != AlphaUse::none)
            apply(material.color_alpha, maps.alpha_cutoff, material.reads_color_alpha ? &maps.color_map : nullptr,
                  mesh.alphas);
        if (material.opacity_alpha != AlphaUse::none)
            apply(material.opacity_alpha, 0.5F, &maps.opacity_map, /*has_vertex_alpha=*/false);
    }

private:
    /// The alpha is the product of a map's, if there is one, and perhaps the vertices'.
    void apply(AlphaUse use, float cutoff, const TextureMap* map, bool has_vertex_alpha) {
        if (map != nullptr) sample(*map);
        Varying vertex_alpha;
        if (has_vertex_alpha) points_.alpha(vertex_alpha);
        const int thin_level = map != nullptr ? map->texture.internals()->alpha().thin_level.value_or(0) : 0;
        for (int i = 0, count = points_.count; i < count; i += lanes) {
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

    void sample(const TextureMap& map) {
        const TextureLookup lookup{.texture = *map.texture.internals(),
                                   .placement = map,
                                   .filter = context_.filter,
                                   .uv = points_.uv(map.uv_set),
                                   .count = points_.count,
                                   .wants_only_alpha = true};
        sample_texture(context_.simd, lookup, texels_, missing_);
    }

    const ViewContext& context_;
    const Points points_;
    MissingTextures& missing_;
    float* opacity_;
    TexelBatch texels_;
};

}  // namespace

void measure_opacity(const ViewContext& context, const Tile& tile, const MeshFeatures& mesh,
                     const LinearMaterial& material, Hits& hits) {
    const int total = hits.count;
    store(Int(hits.id[total - 1]), &hits.id[total]);
    store(Int(hits.offset[total - 1]), &hits.offset[total]);
    for (int first = 0; first < total; first += fragment_capacity) {
        const SampleList samples{&hits.offset[first], &hits.id[first], std::min(total - first, fragment_capacity)};
        TextureCoordinates coordinates;
        int interpolated_set = -1;
        const auto uv = [&](int wanted) -> const TextureCoordinates& {
            const int set = mesh.more_uvs ? wanted : 0;
            if (set != std::exchange(interpolated_set, set))
                detail::interpolate_uv(context, tile, samples, set, coordinates);
            return coordinates;
        };
        const auto alpha = [&](Varying& values) { detail::interpolate_alpha(context, tile, samples, values); };
        OpacityMeter(context, {samples.count, uv, alpha}, tile.missing, &hits.opacity[first]).measure(mesh, material);
    }
}

void measure_point_opacity(const ViewContext& context, std::span<const SightedPoint> points, const FragmentBatch& batch,
                           Varying& opacity) {
    const auto uv = [&](int set) -> const TextureCoordinates& {
        return set == 0 || !batch.has_more_uvs ? batch.uv : batch.more_uvs[set - 1];
    };
    const auto alpha = [&](Varying& values) { detail::interpolate_alpha(context, points, values); };
    OpacityMeter(context, {batch.count, uv, alpha}, *batch.missing, opacity.data())
        .measure(context.draws->at(points[0].point.instance).mesh->has, *batch.material);
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

void measure_opacity(const ViewContext& context, const Tile& tile, const MeshFeatures& mesh,
                     const LinearMaterial& material, Hits& hits) {
    RASTILE_KERNEL(context.simd, measure_opacity)(context, tile, mesh, material, hits);
}

void measure_opacity(const ViewContext& context, std::span<const SightedPoint> points, const FragmentBatch& batch,
                     Varying& opacity) {
    RASTILE_KERNEL(context.simd, measure_point_opacity)(context, points, batch, opacity);
}

}  // namespace rastile::detail
#endif
