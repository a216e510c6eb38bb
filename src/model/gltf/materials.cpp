#include "model/gltf/materials.hpp"

#include "base/fail.hpp"
#include "base/srgb.hpp"
#include "files/text.hpp"

namespace rastile::detail::gltf {
namespace {

enum Channel : std::uint8_t { red, green, blue, alpha };

class MaterialReader {
public:
    MaterialReader(const Document& document, TextureFinder find_texture, bool keeps_all_alpha)
        : document_(document), find_texture_(find_texture), keeps_all_alpha_(keeps_all_alpha) {}

    Material read(const Property& json) {
        m_.double_sided = false;
        if (const auto name = json.find("name")) document_.tolerate(any_value, [&] { m_.name = name->text(); });
        if (const auto sides = json.find("doubleSided"))
            document_.tolerate(any_value, [&] { m_.double_sided = sides->boolean(); });
        m_.unlit = static_cast<bool>(json.extension("KHR_materials_unlit"));
        read_alpha_mode(json);
        const Property glossy = json.extension("KHR_materials_pbrSpecularGlossiness");
        glossy && !m_.unlit ? read_specular_glossiness(glossy) : read_metallic_roughness(json["pbrMetallicRoughness"]);

        m_.normal_map = data(json["normalTexture"]);
        m_.normal_strength = json["normalTexture"].number("scale", 1);
        m_.occlusion_map = data(json["occlusionTexture"], red);
        m_.occlusion_strength = json["occlusionTexture"].number("strength", 1);
        const float strength = json.extension("KHR_materials_emissive_strength").number("emissiveStrength", 1);
        m_.emissive = linear_to_srgb(json.vector("emissiveFactor", glm::vec3(0)) * strength);
        m_.emissive_map = color(json["emissiveTexture"]);
        // Most of an emissive map is black, so without it, no glow is nearer the truth than one all over.
        if (json["emissiveTexture"] && !m_.emissive_map.texture) m_.emissive = glm::vec3(0);
        read_terms(json);
        return std::move(m_);
    }

private:
    void read_alpha_mode(const Property& json) {
        m_.alpha_mode = AlphaMode::opaque;
        if (const auto mode = json.find("alphaMode")) {
            document_.tolerate(any_value, [&] {
                const std::string name = mode->text();
                if (name != "OPAQUE" && name != "MASK" && name != "BLEND") mode->fail("expected OPAQUE, MASK or BLEND");
                if (name != "OPAQUE") m_.alpha_mode = name == "MASK" ? AlphaMode::cutout : AlphaMode::blend;
            });
        }
        m_.alpha_cutoff = json.number("alphaCutoff", 0.5F);
    }

    void read_base_color(const glm::vec4& factor, const Property& texture) {
        m_.color = linear_to_srgb(glm::vec3(factor));
        m_.color_map = map(texture, m_.alpha_mode == AlphaMode::opaque && !keeps_all_alpha_ ? TextureUse::opaque_color
                                                                                            : TextureUse::color);
        if (m_.alpha_mode == AlphaMode::blend) m_.opacity = factor.a;
        // Scaling alpha down is the same as raising the cut-off.
        if (m_.alpha_mode == AlphaMode::cutout) m_.alpha_cutoff /= std::max(factor.a, 1e-9F);
    }

    void read_metallic_roughness(const Property& json) {
        read_base_color(json.vector("baseColorFactor", glm::vec4(1)), json["baseColorTexture"]);
        m_.metallic = json.number("metallicFactor", 1);
        m_.roughness = json.number("roughnessFactor", 1);
        m_.roughness_map = data(json["metallicRoughnessTexture"], green);
        m_.metallic_map = data(json["metallicRoughnessTexture"], blue);
    }

    void read_specular_glossiness(const Property& json) {
        read_base_color(json.vector("diffuseFactor", glm::vec4(1)), json["diffuseTexture"]);
        m_.specular_glossiness = true;
        m_.metallic = 0;
        m_.roughness = 1 - json.number("glossinessFactor", 1);
        m_.specular = linear_to_srgb(json.vector("specularFactor", glm::vec3(1)));
        m_.specular_map = color(json["specularGlossinessTexture"]);
        m_.roughness_map = data(json["specularGlossinessTexture"], alpha);
    }

    void read_terms(const Property& json) {
        m_.ior = json.extension("KHR_materials_ior").number("ior", m_.ior);
        if (const Property term = json.extension("KHR_materials_specular")) {
            m_.reflection = {.factor = term.number("specularFactor", 1),
                             .color = linear_to_srgb(term.vector("specularColorFactor", glm::vec3(1))),
                             .map = data(term["specularTexture"], alpha),
                             .color_map = color(term["specularColorTexture"])};
        }
        if (const Property term = json.extension("KHR_materials_clearcoat")) {
            m_.clearcoat = {.factor = term.number("clearcoatFactor", 0),
                            .roughness = term.number("clearcoatRoughnessFactor", 0),
                            .normal_strength = term["clearcoatNormalTexture"].number("scale", 1),
                            .map = data(term["clearcoatTexture"], red),
                            .roughness_map = data(term["clearcoatRoughnessTexture"], green),
                            .normal_map = data(term["clearcoatNormalTexture"])};
        }
        if (const Property term = json.extension("KHR_materials_sheen")) {
            m_.sheen = {.color = linear_to_srgb(term.vector("sheenColorFactor", glm::vec3(0))),
                        .roughness = term.number("sheenRoughnessFactor", 0),
                        .color_map = color(term["sheenColorTexture"]),
                        .roughness_map = data(term["sheenRoughnessTexture"], alpha)};
        }
        if (const Property term = json.extension("KHR_materials_transmission")) {
            const Property volume = json.extension("KHR_materials_volume");
            m_.transmission = {
                .factor = term.number("transmissionFactor", 0),
                .thickness = volume.number("thicknessFactor", 0),
                .attenuation_color = linear_to_srgb(volume.vector("attenuationColor", glm::vec3(1))),
                .attenuation_distance = volume.number("attenuationDistance", m_.transmission.attenuation_distance),
                .dispersion = json.extension("KHR_materials_dispersion").number("dispersion", 0),
                .map = data(term["transmissionTexture"], red),
                .thickness_map = data(volume["thicknessTexture"], green)};
        }
        if (const Property term = json.extension("KHR_materials_iridescence")) {
            const Iridescence usual;
            m_.iridescence = {.factor = term.number("iridescenceFactor", 0),
                              .ior = term.number("iridescenceIor", usual.ior),
                              .least_thickness = term.number("iridescenceThicknessMinimum", usual.least_thickness),
                              .thickness = term.number("iridescenceThicknessMaximum", usual.thickness),
                              .map = data(term["iridescenceTexture"], red),
                              .thickness_map = data(term["iridescenceThicknessTexture"], green)};
        }
        if (const Property term = json.extension("KHR_materials_anisotropy")) {
            m_.anisotropy = {.factor = term.number("anisotropyStrength", 0),
                             .rotation = static_cast<float>(term.number("anisotropyRotation", 0) * degrees_per_radian),
                             .map = data(term["anisotropyTexture"])};
        }
    }

    TextureMap color(const Property& info) const { return map(info, TextureUse::opaque_color); }
    TextureMap data(const Property& info, Channel channel = red) const {
        TextureMap result = map(info, TextureUse::data);
        result.channel = channel;
        return result;
    }

    TextureMap map(const Property& info, TextureUse use) const {
        const std::optional<JsonNode> reference = info.find("index");
        if (!reference) return {};
        TextureMap result;
        const Property transform = info.extension("KHR_texture_transform");
        const bool is_usable = document_.tolerate({"invalid-map", "the map is left out"}, [&] {
            if (const auto set = transform.find("texCoord") ? transform.find("texCoord") : info.find("texCoord"))
                result.uv_set = uv_set(*set);
            result.texture = find_texture_(document_.textures.index(*reference), use);
        });
        if (!is_usable) return {};
        // glTF's v runs down and ours up, so the transform is mirrored about v = ½.
        result.scale = transform.vector("scale", glm::vec2(1));
        result.rotation = static_cast<float>(transform.number("rotation", 0) * degrees_per_radian);
        const glm::dvec2 offset = transform.vector("offset", glm::vec2(0));
        result.offset = {offset.x + sin_degrees(result.rotation) * result.scale.y,
                         1 - offset.y - cos_degrees(result.rotation) * result.scale.y};
        if (const auto sampler = document_.member(document_.textures[*reference], "sampler"))
            document_.tolerate(any_value, [&] { read_sampler(document_.samplers[*sampler], result); });
        return result;
    }

    /// Throws for a set that is not read. Blender writes −1 for the first.
    std::uint8_t uv_set(const JsonNode& json) const {
        constexpr std::size_t last = 3;
        if (json.is_number() && json.number() > last) json.fail("only the first four UV sets are read");
        std::size_t set = 0;
        document_.tolerate({"invalid-value", "the first UV set is used"}, [&] { set = json.whole_number(last); });
        return static_cast<std::uint8_t>(set);
    }

    static void read_sampler(const JsonNode& sampler, TextureMap& map) {
        constexpr std::size_t nearest = 9728, linear = 9729, clamp = 33071, mirror = 33648;
        const auto code = [&](const char* key) { return sampler.whole_number(key, 0, 1 << 16); };
        const auto wrap = [&](const char* key) {
            return code(key) == clamp ? Wrap::clamp : code(key) == mirror ? Wrap::mirror : Wrap::repeat;
        };
        map.wrap_u = wrap("wrapS");
        map.wrap_v = wrap("wrapT");
        map.pixelated = code("magFilter") == nearest;
        if (code("minFilter") == nearest || code("minFilter") == linear)
            map.filter =
                code("minFilter") == nearest && code("magFilter") != linear ? Filter::nearest : Filter::bilinear;
    }

    const Document& document_;
    TextureFinder find_texture_;
    bool keeps_all_alpha_;
    Material m_;
};

}  // namespace

Material read_material(const Document& document, std::optional<std::size_t> index, const Overrides& overrides,
                       TextureFinder find_texture, bool keeps_all_alpha) {
    const Property json(document, index ? std::optional(document.materials[*index]) : std::nullopt,
                        index ? fmt::format("/materials/{}", *index) : "", overrides);
    return MaterialReader(document, find_texture, keeps_all_alpha).read(json);
}

}  // namespace rastile::detail::gltf
