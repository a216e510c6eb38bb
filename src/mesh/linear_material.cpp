#include "mesh/linear_material.hpp"

#include <algorithm>
#include <cmath>

#include "base/fail.hpp"
#include "base/portable_math.hpp"
#include "base/srgb.hpp"
#include "texture/mip_chain.hpp"

namespace rastile::detail {
namespace {

float brightest(const glm::vec3& color) { return std::max({color.r, color.g, color.b}); }

/// The colours are the material's, in linear light.
bool is_black_and_shiny(const Material& material, const glm::vec3& color, const glm::vec3& specular) {
    constexpr float brightest_black = 0.01F, dullest_metal = 0.3F;
    return !material.metallic && !material.color_map.texture && brightest(color) < brightest_black &&
           brightest(specular) > dullest_metal;
}

float metallic_of(const Material& material, bool is_mirror) {
    return within(material.metallic.value_or(is_mirror ? 1.0F : 0.0F), 0, 1);
}

glm::vec3 absorption_of(const Transmission& volume) {
    if (!(volume.attenuation_distance > 0 && volume.attenuation_distance < 1e30F)) return glm::vec3(0);
    const glm::vec3 left = srgb_to_linear(volume.attenuation_color);
    const auto rate = [&](float channel) {
        return (channel < 1 ? -binary_log(std::max(channel, 1e-10F)) * std::numbers::ln2 : 0) /
               volume.attenuation_distance;
    };
    return {rate(left.r), rate(left.g), rate(left.b)};
}

AlphaUse use_of(AlphaMode mode, float cutoff, const AlphaProfile& alpha) {
    if (mode == AlphaMode::opaque) return AlphaUse::none;
    if (mode == AlphaMode::blend || (mode == AlphaMode::automatic && alpha.is_graded))
        return alpha.least < 255 ? AlphaUse::blends : AlphaUse::none;
    if (!(static_cast<float>(alpha.least) < cutoff * 255)) return AlphaUse::none;
    return mode == AlphaMode::automatic && alpha.thin_level ? AlphaUse::fades_when_thin : AlphaUse::cuts;
}

}  // namespace

SkyTerms sky_terms_of(const Material& material) {
    const std::array<bool, sky_term_names.size()> has{material.transmission.factor > 0, material.clearcoat.factor > 0,
                                                      material.sheen.color != glm::vec3(0),
                                                      material.iridescence.factor > 0, material.anisotropy.factor > 0};
    SkyTerms terms = 0;
    for (std::size_t term = 0; term < has.size(); ++term) terms |= has[term] ? 1 << term : 0;
    return material.unlit ? 0 : terms;
}

float clearness_of(const Material& material) {
    if (!transmits_light(material)) return 0;
    constexpr float mean_of_a_map = 0.5F, left_after_reflection = 0.8F, least_clearness = 1e-3F;
    const auto mean = [](const TextureMap& map) { return map.texture ? mean_of_a_map : 1; };
    const glm::vec3 color = srgb_to_linear(material.color);
    const bool is_mirror = is_black_and_shiny(material, color, srgb_to_linear(material.specular));
    const float share = material.transmission.factor * mean(material.transmission.map);
    const float metal = metallic_of(material, is_mirror) * mean(material.metallic_map);
    const float tint = (color.r + color.g + color.b) / 3;
    return within(share * (1 - metal) * tint * left_after_reflection, least_clearness, 1);
}

LinearMaterial::LinearMaterial(const Material& material, bool has_vertex_alphas)
    : source(&material),
      program(material.shader ? &material.shader->internals() : nullptr),
      color(srgb_to_linear(material.color)),
      specular(srgb_to_linear(material.specular)),
      emissive(srgb_to_linear(material.emissive)),
      shininess(within(material.shininess, 1, 1e5F)),
      opacity(within(material.opacity, 0, 1)) {
    // A Blinn-Phong lobe is as wide as a microfacet lobe with α² = 2/(n + 2), and α is roughness squared.
    // With no specular colour, the exponent is an exporter's placeholder and the surface is matte.
    const float lobe_roughness = std::sqrt(std::sqrt(2 / (shininess + 2)));
    roughness = within(material.roughness.value_or(brightest(specular) > 0 ? lobe_roughness : 0.7F), 0, 1);
    if (!material.roughness && !material.roughness_map.texture)
        gloss = within(brightest(specular) / ordinary_specular, 0.2F, 1);
    is_mirror = is_black_and_shiny(material, color, specular);
    metallic = metallic_of(material, is_mirror);
    transmits = transmits_light(material);
    sky_terms = sky_terms_of(material);
    clearness = clearness_of(material);
    if (transmits) absorption = absorption_of(material.transmission);

    for_each_map(material, [&](const TextureMap& map) {
        if (map.uv_set > 3 || map.channel > 3)
            fail("a map of material '{}' has a UV set or channel above 3", material.name);
        has_maps |=
            map.texture && &map != &material.color_map && &map != &material.opacity_map && &map != &material.normal_map;
    });

    const AlphaMode mode = material.alpha_mode;
    const MipChain* opacity_texture = material.opacity_map.texture.internals();
    color_texture = material.color_map.texture.internals();
    const bool is_shared = color_texture != nullptr && color_texture == opacity_texture;
    if (opacity_texture != nullptr) {
        const AlphaProfile& alpha = opacity_texture->alpha();
        const AlphaMode own_mode = alpha.is_graded                ? AlphaMode::blend
                                   : mode == AlphaMode::automatic ? mode
                                                                  : AlphaMode::cutout;
        opacity_alpha = use_of(is_shared && mode >= AlphaMode::blend ? mode : own_mode, 0.5F, alpha);
    }
    reads_color_alpha = color_texture != nullptr && !is_shared && color_texture->alpha().least < 255;
    AlphaProfile alpha = reads_color_alpha ? color_texture->alpha() : AlphaProfile();
    if (has_vertex_alphas) alpha = {.least = 0, .is_graded = true};
    color_alpha = use_of(mode, material.alpha_cutoff, alpha);
    if (color_texture != nullptr && mode == AlphaMode::opaque) color_texture = &color_texture->opaque();
}

LinearMaterial LinearMaterial::as_levels() const {
    const auto usable = [](const glm::vec3& given) {
        return glm::vec3(within(given.r, 0, 1e6F), within(given.g, 0, 1e6F), within(given.b, 0, 1e6F));
    };
    LinearMaterial result = *this;
    result.color = usable(source->color), result.specular = usable(source->specular),
    result.emissive = usable(source->emissive);
    if (color_texture != nullptr) result.color_texture = &color_texture->filtered_as(true);
    return result;
}

}  // namespace rastile::detail
