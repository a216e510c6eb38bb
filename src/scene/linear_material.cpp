#include "scene/linear_material.hpp"

#include <algorithm>
#include <cmath>

#include "base/srgb.hpp"
#include "scene/mip_chain.hpp"

namespace rastile::detail {
namespace {

/// NaN gives `low`.
float within(float value, float low, float high) { return value > low ? std::min(value, high) : low; }

float brightest(const glm::vec3& color) { return std::max({color.r, color.g, color.b}); }

}  // namespace

LinearMaterial::LinearMaterial(const Material& material)
    : source(&material),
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
        sheen = within(brightest(specular) / ordinary_specular, 0.2F, 1);
    is_mirror =
        !material.metallic && !material.color_map.texture && brightest(color) < 0.01F && brightest(specular) > 0.3F;
    metallic = within(material.metallic.value_or(is_mirror ? 1.0F : 0.0F), 0, 1);

    const MipChain* color_texture = material.color_map.texture.internals();
    const MipChain* opacity_texture = material.opacity_map.texture.internals();
    color_cuts_out = color_texture && color_texture != opacity_texture && color_texture->has_holes;
    opacity_blends = opacity_texture && opacity_texture->has_graded_alpha;
    opacity_cuts_out = opacity_texture && !opacity_blends && opacity_texture->has_holes;
}

}  // namespace rastile::detail
