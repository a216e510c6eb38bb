// FBX itself has only Lambert and Phong materials. Each program adds its physical ones under names of its own.
#pragma once

#include <array>
#include <string_view>

namespace rastile::detail::fbx {

/// The properties of a value and of its map. A map with no name of its own is linked to the value.
struct Input {
    std::string_view value{}, map{};
};

struct Dialect {
    std::string_view prefix, mark;  ///< A material speaks it if it has the property `mark`.
    Input color{}, metallic{}, roughness{}, normal{}, occlusion{}, emissive{}, opacity{};
    std::string_view color_weight{}, emissive_weight{};
    std::string_view is_glossiness{};  ///< If this is 1, `roughness` holds its opposite.
    std::string_view transmission{}, ior{}, coat{}, coat_roughness{};
};

inline constexpr auto dialects = std::to_array<Dialect>({
    // 3ds Max: the Physical Material, the PBR materials and the glTF Material.
    {.prefix = "3dsMax|Parameters|",
     .mark = "base_color",
     .color = {"base_color", "base_color_map"},
     .metallic = {"metalness", "metalness_map"},
     .roughness = {"roughness", "roughness_map"},
     .normal = {"bump_map_amt", "bump_map"},
     .emissive = {"emit_color", "emit_color_map"},
     .opacity = {"", "cutout_map"},
     .color_weight = "base_weight",
     .emissive_weight = "emission",
     .is_glossiness = "roughness_inv",
     .transmission = "transparency",
     .ior = "trans_ior",
     .coat = "coating",
     .coat_roughness = "coat_roughness"},
    {.prefix = "3dsMax|main|",
     .mark = "basecolor",
     .color = {"basecolor", "base_color_map"},
     .metallic = {"metalness", "metalness_map"},
     .roughness = {"roughness", "roughness_map"},
     .normal = {"bump_map_amt", "norm_map"},
     .occlusion = {"", "ao_map"},
     .emissive = {"emit_color", "emit_color_map"},
     .opacity = {"", "opacity_map"},
     .is_glossiness = "useGlossiness"},
    {.prefix = "3dsMax|main|",
     .mark = "baseColor",
     .color = {"baseColor", "baseColorMap"},
     .metallic = {"metalness", "metalnessMap"},
     .roughness = {"roughness", "roughnessMap"},
     .normal = {"normal", "normalMap"},
     .occlusion = {"", "ambientOcclusionMap"},
     .emissive = {"emissionColor", "emissionMap"},
     .opacity = {"", "AlphaMap"}},
    // Maya: OpenPBR, the Standard Surface of Maya and of Arnold, and Stingray PBS.
    {.prefix = "Maya|",
     .mark = "baseMetalness",
     .color = {"baseColor"},
     .metallic = {"baseMetalness"},
     .roughness = {"specularRoughness"},
     .normal = {"", "normalCamera"},
     .emissive = {"emissionColor"},
     .opacity = {"geometryOpacity"},
     .color_weight = "baseWeight",
     .emissive_weight = "emissionLuminance",
     .transmission = "transmissionWeight",
     .ior = "specularIOR",
     .coat = "coatWeight",
     .coat_roughness = "coatRoughness"},
    {.prefix = "Maya|",
     .mark = "baseColor",
     .color = {"baseColor"},
     .metallic = {"metalness"},
     .roughness = {"specularRoughness"},
     .normal = {"", "normalCamera"},
     .emissive = {"emissionColor"},
     .opacity = {"opacity"},
     .color_weight = "base",
     .emissive_weight = "emission",
     .transmission = "transmission",
     .ior = "specularIOR",
     .coat = "coat",
     .coat_roughness = "coatRoughness"},
    {.prefix = "Maya|",
     .mark = "base_color",
     .color = {"base_color", "TEX_color_map"},
     .metallic = {"metallic", "TEX_metallic_map"},
     .roughness = {"roughness", "TEX_roughness_map"},
     .normal = {"", "TEX_normal_map"},
     .occlusion = {"", "TEX_ao_map"},
     .emissive = {"emissive", "TEX_emissive_map"},
     .opacity = {"opacity"},
     .emissive_weight = "emissive_intensity"},
});

}  // namespace rastile::detail::fbx
