#include "surface/surface.hpp"

#include "surface/interpolation.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "surface/surface.cpp"
#include <hwy/foreach_target.h>

#include "surface/material_maps-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

/// A point has no front and no face of its own.
void face_points_to_the_eye(FragmentBatch& batch) {
    for (int i = 0; i < batch.count; i += lanes) {
        const Float3 given = load(batch.normal, i), view = load(batch.view, i);
        const Float3 normal =
            select(dot(given, given) > 0.5F, given * select(dot(given, view) < 0.0F, Float(-1.0F), Float(1.0F)), view);
        store(normal, batch.normal, i);
        store(normal, batch.face_normal, i);
    }
}

void apply_material(const ViewContext& context, const Needs& needs, FragmentBatch& batch) {
    const LinearMaterial& material = *batch.material;
    const Material& maps = *material.source;
    MaterialMaps sampler(context, batch);
    if (needs.vertex_color) {
        for (int i = 0; batch.has_encoded_colors && !context.keeps_levels && i < batch.count; i += lanes)
            store(decode_srgb(load(batch.base_color, i)), batch.base_color.vary(), i);
        Input3 tint;
        sampler.evaluate(material.color, maps.color_map, tint);
        for (int i = 0; i < batch.count; i += lanes)
            store(load(batch.base_color, i) * load(tint, i), batch.base_color.vary(), i);
    } else if (needs.base_color) {
        sampler.evaluate(material.color, maps.color_map, batch.base_color);
    }
    if (needs.environment && (maps.clearcoat.factor > 0 || needs.facing)) batch.smooth_normal = batch.normal;
    if (needs.tangents && maps.normal_map.texture)
        sampler.bend_normals(maps.normal_map, maps.normal_strength, batch.normal, batch.normal);
    if (!needs.material) return;
    sampler.evaluate(material.specular, maps.specular_map, batch.specular);
    sampler.evaluate(material.emissive, maps.emissive_map, batch.emissive);
    sampler.evaluate(material.shininess, maps.shininess_map, batch.shininess);
    if (maps.specular_glossiness) {
        sampler.evaluate(material.roughness - 1, maps.roughness_map, batch.roughness, 1);
    } else {
        sampler.evaluate(material.roughness, maps.roughness_map, batch.roughness);
    }
    sampler.evaluate(material.metallic, maps.metallic_map, batch.metallic);
    if (needs.environment) {
        const float strength = detail::within(maps.occlusion_strength, 0, 1);
        sampler.evaluate(strength, maps.occlusion_map, batch.baked_occlusion, 1 - strength);
    }
    if (maps.shininess_map.texture && !maps.roughness && !maps.roughness_map.texture) {
        // As in `LinearMaterial`.
        for (int i = 0; i < batch.count; i += lanes)
            store(sqrt(sqrt(2.0F / (load(batch.shininess, i) + 2.0F))), batch.roughness.vary(), i);
    }
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {
namespace {

/// The first of the maps whose texels are directions along the surface; null if it has none.
const TextureMap* directional_map(const Material& material) {
    for (const TextureMap* map : {&material.normal_map, &material.clearcoat.normal_map, &material.anisotropy.map}) {
        if (map->texture) return map;
    }
    return nullptr;
}

/// Adds what the material needs in order to give the shader what it needs.
Needs with_prerequisites(Needs needs, const MeshFeatures& mesh, const LinearMaterial& material) {
    const Material& maps = *material.source;
    needs.curvature = needs.environment;
    needs.vertex_color = needs.base_color && mesh.colors;
    needs.tangents |= needs.normal && maps.normal_map.texture;
    needs.tangents |= needs.environment && (maps.anisotropy.factor > 0 || maps.clearcoat.normal_map.texture);
    needs.position |= needs.environment && material.transmits;
    const bool reads_maps = needs.tangents || (needs.base_color && maps.color_map.texture) ||
                            (needs.material && material.has_maps) || (needs.opacity && !material.is_solid());
    needs.uv |= reads_maps;
    if (reads_maps && mesh.more_uvs)
        for_each_map(maps, [&](const TextureMap& map) { needs.more_uvs |= map.texture ? 1U << map.uv_set >> 1 : 0; });
    if (const TextureMap* map = needs.tangents && mesh.more_uvs ? directional_map(maps) : nullptr)
        needs.tangent_set = map->uv_set;
    return needs;
}

void start_batch(const DrawnInstance& instance, std::uint32_t part, int count, FragmentBatch& batch) {
    batch.count = count;
    batch.material = &instance.material(part);
    if (batch.material->transmits) batch.model_scale = instance.scale();
    batch.has_more_uvs = instance.mesh->has.more_uvs;
    batch.has_encoded_colors = instance.mesh->has.encoded_colors;
    batch.has_tangents = instance.mesh->has.tangents;
}

}  // namespace

void evaluate_surface(const ViewContext& context, const Tile& tile, const FragmentList& fragments, Needs needs,
                      FragmentBatch& batch) {
    const DrawnInstance& instance = context.draws->at(tile.triangles[fragments.id[0]].instance);
    const MeshFeatures& mesh = instance.mesh->has;
    const std::uint32_t part = instance.part_of(fragments.draw);
    start_batch(instance, part, fragments.count, batch);
    batch.pixel = fragments.pixel.data();
    batch.tile_origin = context.origin + glm::ivec2(tile.box.left, tile.box.top);
    batch.missing = &tile.missing;
    batch.leaves_volume = false;
    const bool are_lit_points = primitive_of(part) == Primitive::point && (needs.normal || needs.face_normal);
    if (are_lit_points) needs.normal = needs.view = true;
    needs = with_prerequisites(needs, mesh, *batch.material);
    interpolate(context, tile, fragments, instance, needs, batch);
    if (are_lit_points) RASTILE_KERNEL(context.simd, face_points_to_the_eye)(batch);
    RASTILE_KERNEL(context.simd, apply_material)(context, needs, batch);
}

void evaluate_surface(const ViewContext& context, std::span<const SightedPoint> points, Needs needs,
                      FragmentBatch& batch) {
    const SurfacePoint& first = points.front().point;
    const DrawnInstance& instance = context.draws->place(first.instance);
    start_batch(instance, first.triangle.part, static_cast<int>(points.size()), batch);
    batch.leaves_volume = first.is_back && batch.material->bounds_volume();
    needs = with_prerequisites(needs, instance.mesh->has, *batch.material);
    interpolate(context, points, needs, batch);
    RASTILE_KERNEL(context.simd, apply_material)(context, needs, batch);
    batch.occlusion.fill(1);
}

void with_all_texels(FragmentBatch& batch, FunctionRef<void()> work) {
    MissingTextures missing;
    MissingTextures* const before = std::exchange(batch.missing, &missing);
    for (work(); !missing.empty(); work()) {
        for (const MipChain* texture : std::exchange(missing, {})) texture->load_wanted();
    }
    batch.missing = before;
}

}  // namespace rastile::detail
#endif
