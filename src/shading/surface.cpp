#include "shading/surface.hpp"

#include "shading/interpolation.hpp"
#include "shading/occlusion.hpp"
#include "shading/texture_sampling.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shading/surface.cpp"
#include <hwy/foreach_target.h>

#include "shading/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {
namespace {

/// From 0 to 65535.
HWY_INLINE Float3 load_color(const TexelBatch& texels, int i) {
    const Int red_green = load(&texels.red_green[i]);
    return {to_float(low_half(red_green)), to_float(high_half(red_green)),
            to_float(low_half(load(&texels.blue_alpha[i])))};
}

class MaterialMaps {
public:
    MaterialMaps(const ShadingContext& context, FragmentBatch& batch) : context_(context), batch_(batch) {}

    /// `out` = `factor` × the map.
    void evaluate(const glm::vec3& factor, const TextureMap& map, Input3& out) {
        if (!sample(map)) return out.fill(factor);
        const Float3 scale = factor * TexelBatch::to_unit;
        for (int i = 0, count = batch_.count; i < count; i += lanes)
            store(load_color(texels_, i) * scale, out.vary(), i);
    }

    void evaluate(float factor, const TextureMap& map, Input& out) {
        if (!sample(map)) return out.fill(factor);
        for (int i = 0; i < batch_.count; i += lanes)
            store(load_color(texels_, i).x * (factor * TexelBatch::to_unit), out.vary(), i);
    }

    /// `base_color` holds the vertex colours so far.
    void tint_vertex_colors(const glm::vec3& factor, const TextureMap& map) {
        Input3 tint;
        evaluate(factor, map, tint);
        for (int i = 0; i < batch_.count; i += lanes)
            store(load(batch_.base_color, i) * load(tint, i), batch_.base_color.vary(), i);
    }

    void bend_normals(const TextureMap& map, float strength) {
        sample(map);
        // A negative scale mirrors the map, and its slopes with it.
        const glm::vec2 flip(map.scale.x < 0 ? -1 : 1, map.scale.y < 0 ? -1 : 1);
        for (int i = 0; i < batch_.count; i += lanes) {
            // The byte 128 is the middle of a normal map, so that its "flat" colour is exactly flat.
            const Float3 local = (load_color(texels_, i) - Float3(128.0F * 257)) * (1 / (127.0F * 257));
            const Float3 normal = load(batch_.normal, i);
            const Float3 tangent = along_surface(load(batch_.tangent, i), normal),
                         bitangent = along_surface(load(batch_.bitangent, i), normal);
            store(normalize((tangent * (local.x * flip.x) + bitangent * (local.y * flip.y)) * strength +
                            normal * max(local.z, 0.01F)),
                  batch_.normal, i);
        }
    }

private:
    bool sample(const TextureMap& map) {
        if (map.texture) sample_texture(context_.simd, map, context_.filter, batch_.uv, batch_.count, texels_);
        return static_cast<bool>(map.texture);
    }

    HWY_INLINE static Float3 along_surface(const Float3& direction, const Float3& normal) {
        return normalize(direction - normal * dot(direction, normal));
    }

    const ShadingContext& context_;
    FragmentBatch& batch_;
    TexelBatch texels_;
};

/// Multiplies each opacity by a map's alpha, or by 0 or 1 if the map cuts out.
void apply_alpha(const ShadingContext& context, const TextureMap& map, bool cuts_out, const TextureCoordinates& uv,
                 int count, float* opacity) {
    TexelBatch texels;
    sample_alpha(context.simd, map, context.filter, uv, count, texels);
    for (int i = 0; i < count; i += lanes) {
        const Int alpha = high_half(load(&texels.blue_alpha[i]));
        const Float before = load(opacity + i);
        store(cuts_out ? zero_unless(alpha > 32767, before) : before * (to_float(alpha) / 65535.0F), opacity + i);
    }
}

}  // namespace

void apply_material(const ShadingContext& context, const Needs& needs, FragmentBatch& batch) {
    const LinearMaterial& material = *batch.material;
    const Material& maps = *material.source;
    MaterialMaps sampler(context, batch);
    if (needs.vertex_color) {
        sampler.tint_vertex_colors(material.color, maps.color_map);
    } else if (needs.base_color) {
        sampler.evaluate(material.color, maps.color_map, batch.base_color);
    }
    if (needs.tangents) sampler.bend_normals(maps.normal_map, maps.normal_strength);
    if (!needs.material) return;
    sampler.evaluate(material.specular, maps.specular_map, batch.specular);
    sampler.evaluate(material.emissive, maps.emissive_map, batch.emissive);
    sampler.evaluate(material.shininess, maps.shininess_map, batch.shininess);
    sampler.evaluate(material.roughness, maps.roughness_map, batch.roughness);
    sampler.evaluate(material.metallic, maps.metallic_map, batch.metallic);
    if (maps.shininess_map.texture && !maps.roughness && !maps.roughness_map.texture) {
        // As in `LinearMaterial`.
        for (int i = 0; i < batch.count; i += lanes)
            store(sqrt(sqrt(2.0F / (load(batch.shininess, i) + 2.0F))), batch.roughness.vary(), i);
    }
}

void measure_opacity(const ShadingContext& context, const Tile& tile, const LinearMaterial& material, Hits& hits) {
    const int total = hits.count;
    store(Int(hits.id[total - 1]), &hits.id[total]);
    store(Int(hits.offset[total - 1]), &hits.offset[total]);
    for (int i = 0; i < total; i += lanes) store(Float(material.opacity), &hits.opacity[i]);
    const bool has_opacity_map = material.opacity_cuts_out || material.opacity_blends;
    for (int first = 0; (material.color_cuts_out || has_opacity_map) && first < total; first += fragment_capacity) {
        const int count = std::min(total - first, fragment_capacity);
        TextureCoordinates uv;
        detail::interpolate_uv(context, tile, &hits.offset[first], &hits.id[first], count, uv);
        if (material.color_cuts_out)
            apply_alpha(context, material.source->color_map, true, uv, count, &hits.opacity[first]);
        if (has_opacity_map)
            apply_alpha(context, material.source->opacity_map, material.opacity_cuts_out, uv, count,
                        &hits.opacity[first]);
    }
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {
namespace {

/// Adds what the material and the lights need in order to give the shader what it needs.
Needs with_prerequisites(Needs needs, const ShadingContext& context, const ClusteredMesh& mesh, const Material& maps) {
    needs.vertex_color = needs.base_color && mesh.has_colors;
    needs.tangents = needs.normal && maps.normal_map.texture;
    needs.uv |= needs.tangents || (needs.base_color && maps.color_map.texture);
    needs.uv |=
        needs.material && (maps.specular_map.texture || maps.emissive_map.texture || maps.shininess_map.texture ||
                           maps.roughness_map.texture || maps.metallic_map.texture);
    if (needs.lighting) {
        const auto is_local = [](const PlacedLight& light) { return light.type != Light::Type::directional; };
        needs.position |= context.surfaces_receive_shadows || context.occlusion != nullptr ||
                          std::ranges::any_of(context.lights, is_local);
        needs.face_normal |= context.surfaces_receive_shadows;
    }
    return needs;
}

}  // namespace

void evaluate_surface(const ShadingContext& context, const Tile& tile, const FragmentList& fragments, Needs needs,
                      FragmentBatch& batch) {
    const DrawnInstance& instance = context.draws->instances[tile.triangles[fragments.id[0]].instance];
    batch.count = fragments.count;
    batch.pixel = fragments.pixel.data();
    batch.tile_origin = context.origin + glm::ivec2(tile.box.left, tile.box.top);
    batch.material = &instance.material(instance.part_of(fragments.draw));
    needs = with_prerequisites(needs, context, *instance.mesh, *batch.material->source);
    interpolate(context, tile, fragments, needs, batch);
    RASTILE_KERNEL(context.simd, apply_material)(context, needs, batch);
    if (needs.lighting) look_up_occlusion(context, batch);
}

void measure_opacity(const ShadingContext& context, const Tile& tile, const LinearMaterial& material, Hits& hits) {
    RASTILE_KERNEL(context.simd, measure_opacity)(context, tile, material, hits);
}

}  // namespace rastile::detail
#endif
