#if defined(RASTILE_MATERIAL_MAPS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef RASTILE_MATERIAL_MAPS_INL
#undef RASTILE_MATERIAL_MAPS_INL
#else
#define RASTILE_MATERIAL_MAPS_INL
#endif

#include "surface/fragment_batch.hpp"
#include "surface/texture_sampling.hpp"
#include "surface/vectors-inl.hpp"
#include "surface/view_context.hpp"
#include "texture/mip_chain.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

/// Reads a material's maps for one batch.
class MaterialMaps {
public:
    MaterialMaps(const ViewContext& context, FragmentBatch& batch) : context_(context), batch_(batch) {}

    /// `out` = `factor` × the map.
    HWY_NOINLINE void evaluate(const glm::vec3& factor, const TextureMap& map, Input3& out) {
        if (!sample(map)) return out.fill(factor);
        const Float3 scale = factor * TexelBatch::to_unit;
        for (int i = 0, count = batch_.count; i < count; i += lanes) store(color(i) * scale, out.vary(), i);
    }

    /// `out` = `base` + `factor` × the map's own channel.
    HWY_NOINLINE void evaluate(float factor, const TextureMap& map, Input& out, float base = 0) {
        if (!sample(map)) return out.fill(base + factor);
        const auto& words = map.channel < 2 ? texels_.red_green : texels_.blue_alpha;
        for (int i = 0, count = batch_.count; i < count; i += lanes) {
            const Int value = map.channel % 2 == 0 ? low_half(load(&words[i])) : high_half(load(&words[i]));
            store(to_float(value) * (factor * TexelBatch::to_unit) + base, out.vary(), i);
        }
    }

    /// `map` must have a texture. The two arrays may be the same.
    HWY_NOINLINE void bend_normals(const TextureMap& map, float strength, const Varying3& normals, Varying3& bent) {
        sample(map);
        // The byte 128 is the middle of a normal map, so that its "flat" colour is exactly flat.
        const float middle = map.texture.internals()->is_wide() ? 32768 : 128 * 257;
        // The map's slopes are mirrored and turned with it.
        glm::vec2 along_u(1, 0), along_v(0, 1);
        if (!batch_.has_tangents) {
            const glm::vec2 turn(cos_degrees(map.rotation), sin_degrees(map.rotation));
            along_u = glm::vec2(turn.x, turn.y) * (map.scale.x < 0 ? -1.0F : 1.0F);
            along_v = glm::vec2(-turn.y, turn.x) * (map.scale.y < 0 ? -1.0F : 1.0F);
        }
        for (int i = 0; i < batch_.count; i += lanes) {
            const Float3 local = (color(i) - Float3(middle)) * (1 / (65535 - middle));
            const Float3 normal = load(normals, i);
            const Float3 slope =
                along_surface(load(batch_.tangent, i), normal) * (local.x * along_u.x + local.y * along_u.y) +
                along_surface(load(batch_.bitangent, i), normal) * (local.x * along_v.x + local.y * along_v.y);
            store(normalize(slope * strength + normal * max(local.z, 0.01F)), bent, i);
        }
    }

    HWY_INLINE static Float3 along_surface(const Float3& direction, const Float3& normal) {
        return normalize(direction - normal * dot(direction, normal));
    }

private:
    /// From 0 to 65535.
    HWY_INLINE Float3 color(int i) const {
        const Int red_green = load(&texels_.red_green[i]);
        return {to_float(low_half(red_green)), to_float(high_half(red_green)),
                to_float(low_half(load(&texels_.blue_alpha[i])))};
    }

    bool sample(const TextureMap& map) {
        if (!map.texture) return false;
        const LinearMaterial& material = *batch_.material;
        const MipChain* texture = &map == &material.source->color_map
                                      ? material.color_texture
                                      : &map.texture.internals()->filtered_as(context_.keeps_levels);
        // One texture often holds occlusion, roughness and metalness.
        const auto placement = [](const TextureMap& m) {
            return std::tie(m.scale, m.offset, m.clamp, m.wrap_u, m.wrap_v, m.pixelated, m.uv_set, m.rotation,
                            m.filter);
        };
        const bool has_places = sampled_texture_ != nullptr && placement(map) == placement(*sampled_map_) &&
                                texture->size() == sampled_texture_->size();
        if (has_places && texture == sampled_texture_) return true;
        const TextureCoordinates& uv =
            map.uv_set == 0 || !batch_.has_more_uvs ? batch_.uv : batch_.more_uvs[map.uv_set - 1];
        const TextureLookup lookup{.texture = *texture,
                                   .placement = map,
                                   .filter = context_.filter,
                                   .uv = uv,
                                   .count = batch_.count,
                                   .has_places = has_places};
        sample_texture(context_.simd, lookup, texels_, *batch_.missing);
        sampled_texture_ = texture;
        sampled_map_ = &map;
        return true;
    }

    const ViewContext& context_;
    FragmentBatch& batch_;
    const MipChain* sampled_texture_ = nullptr;
    const TextureMap* sampled_map_ = nullptr;
    TexelBatch texels_;
};

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
