#include "model/fbx/materials.hpp"

#include "base/diagnostics.hpp"
#include "base/srgb.hpp"
#include "files/text.hpp"
#include "model/fbx/dialects.hpp"

namespace rastile::detail::fbx {
namespace {

float share(double value) { return static_cast<float>(std::clamp(value, 0.0, 1.0)); }
double mean(const glm::dvec3& color) { return (color.r + color.g + color.b) / 3; }

std::uint8_t uv_set_of(const Object& texture, std::span<const std::string_view> names) {
    const auto place = std::ranges::find(names, texture.properties.text("UVSet")) - names.begin();
    return place < std::min<std::ptrdiff_t>(std::ssize(names), 4) ? static_cast<std::uint8_t>(place) : 0;
}

TextureMap placement_of(const Object& texture, std::span<const std::string_view> uv_sets) {
    const Properties& own = texture.properties;
    const auto tame = [&](const char* name, double otherwise) {
        return glm::vec3(glm::clamp(own.vector(name, glm::dvec3(otherwise)), -1e9, 1e9));
    };
    return {.scale = tame("Scaling", 1),
            .offset = tame("Translation", 0),
            .wrap_u = own.number("WrapModeU", 0) == 1 ? Wrap::clamp : Wrap::repeat,
            .wrap_v = own.number("WrapModeV", 0) == 1 ? Wrap::clamp : Wrap::repeat,
            .uv_set = uv_set_of(texture, uv_sets),
            .rotation = tame("Rotation", 0).z};
}

/// From 2.8 on, Blender puts its Principled BSDF into Phong's properties.
bool is_principled(std::string_view creator) {
    constexpr std::string_view start = "Blender (stable FBX IO) - ";
    return creator.starts_with(start) && creator.substr(start.size()) >= "2.8";
}

class MaterialReader {
public:
    MaterialReader(const Document& document, const Object& object, Textures& textures, Loader& loader,
                   PendingMaterial& result)
        : document_(document),
          object_(object),
          own_(object.properties),
          textures_(textures),
          loader_(loader),
          result_(result),
          material_(result.material) {}

    void read() {
        material_.name = object_.name;
        const auto is_spoken = [&](const Dialect& each) {
            return own_.has(fmt::format("{}{}", each.prefix, each.mark));
        };
        const auto dialect = std::ranges::find_if(dialects, is_spoken);
        dialect != dialects.end() ? read_physical(*dialect) : read_classic();
        note_unread();
    }

private:
    glm::vec3 encoded(const glm::dvec3& color, double brightest = 1) const {
        const glm::vec3 bounded = glm::clamp(color, 0.0, brightest);
        return loader_.options.material_colors == ColorSpace::srgb ? bounded : linear_to_srgb(bounded);
    }

    /// Asks for the picture of the first of these properties that has one. Returns whether it was found.
    bool takes_map(std::initializer_list<std::string_view> properties, TextureMap Material::*slot, TextureUse use) {
        const Object* texture = nullptr;
        for (const std::string_view property : properties)
            texture = texture != nullptr ? texture : texture_on(property);
        if (texture == nullptr) return false;
        used_.insert(Textures::mention_of(*texture, "").name);
        if (slot == &Material::color_map && loader_.forced_texture) return true;
        const TextureCache::Entry* entry = textures_.request(*texture, use);
        if (entry != nullptr) result_.maps.push_back({slot, texture, entry});
        return entry != nullptr;
    }

    const Object* texture_on(std::string_view property) const {
        const auto link = std::ranges::find_if(object_.sources, [&](const Object::Link& each) {
            return each.property == property && Textures::picture_below(*each.object) != nullptr;
        });
        return link != object_.sources.end() && !is_switched_off(property) ? Textures::picture_below(*link->object)
                                                                           : nullptr;
    }

    /// 3ds Max and Stingray keep maps that are not in use.
    bool is_switched_off(std::string_view property) const {
        constexpr std::string_view stingray = "Maya|TEX_";
        const std::string name = property.starts_with(stingray)
                                     ? fmt::format("Maya|use_{}", property.substr(stingray.size()))
                                     : fmt::format("{}_on", property);
        return own_.number(name, 1) == 0;
    }

    void read_classic() {
        const auto weighted = [&](const std::string& name, double otherwise) {
            return own_.vector(name + "Color", glm::dvec3(otherwise)) * own_.number(name + "Factor", 1);
        };
        material_.color = takes_map({"DiffuseColor"}, &Material::color_map, TextureUse::color)
                              ? glm::vec3(1)
                              : encoded(weighted("Diffuse", 0.6));
        const bool has_glow_map = takes_map({"EmissiveColor"}, &Material::emissive_map, TextureUse::opaque_color);
        material_.emissive =
            encoded(has_glow_map ? glm::dvec3(own_.number("EmissiveFactor", 1)) : weighted("Emissive", 0), 1000);
        const double opacity = own_.has("Opacity") ? own_.number("Opacity", 1)
                                                   : 1 - own_.number("TransparencyFactor", 0) *
                                                             mean(own_.vector("TransparentColor", glm::dvec3(0)));
        // Several exporters write full transparency where they mean none.
        const bool has_cutout =
            takes_map({"TransparentColor", "TransparencyFactor"}, &Material::opacity_map, TextureUse::opacity);
        material_.opacity = has_cutout || (opacity <= 0 && !own_.has("Opacity")) ? 1 : share(opacity);
        if (!takes_map({"NormalMap"}, &Material::normal_map, TextureUse::bump))
            takes_map({"Bump"}, &Material::normal_map, TextureUse::bump);

        const double shininess = std::clamp(own_.number("ShininessExponent", own_.number("Shininess", 20)), 0.0, 1e5);
        if (is_principled(document_.creator)) {
            material_.roughness = takes_map({"ShininessExponent"}, &Material::roughness_map, TextureUse::scalar)
                                      ? 1
                                      : share(1 - std::sqrt(shininess) / 10);
            material_.metallic = takes_map({"ReflectionFactor"}, &Material::metallic_map, TextureUse::scalar)
                                     ? 1
                                     : share(own_.number("ReflectionFactor", 0));
            material_.reflection.factor = share(4 * own_.number("SpecularFactor", 0.25));
            return;
        }
        material_.metallic = 0;
        if (to_lower(object_.element["ShadingModel"].text()) == "lambert") return;
        const bool has_shine_map =
            takes_map({"SpecularColor", "SpecularFactor"}, &Material::specular_map, TextureUse::opaque_color);
        material_.specular = has_shine_map ? glm::vec3(1) : encoded(weighted("Specular", 0.2));
        material_.shininess = static_cast<float>(shininess);
        takes_map({"ShininessExponent"}, &Material::shininess_map, TextureUse::scalar);
    }

    void read_physical(const Dialect& dialect) {
        const auto full = [&](std::string_view name) { return fmt::format("{}{}", dialect.prefix, name); };
        const auto number = [&](std::string_view name, double otherwise) { return own_.number(full(name), otherwise); };
        const auto vector = [&](const Input& input, double otherwise) {
            return own_.vector(full(input.value), glm::dvec3(otherwise));
        };
        const auto takes = [&](const Input& input, TextureMap Material::*slot, TextureUse use,
                               std::string_view classic = "-") {
            return takes_map({full(input.map.empty() ? input.value : input.map), classic}, slot, use);
        };
        const bool has_color_map = takes(dialect.color, &Material::color_map, TextureUse::color, "DiffuseColor");
        material_.color =
            encoded((has_color_map ? glm::dvec3(1) : vector(dialect.color, 0.6)) * number(dialect.color_weight, 1));
        material_.metallic = takes(dialect.metallic, &Material::metallic_map, TextureUse::scalar)
                                 ? 1
                                 : share(number(dialect.metallic.value, 0));
        const double roughness = number(dialect.roughness.value, 0.5);
        material_.roughness = number(dialect.is_glossiness, 0) == 1 ? share(1 - roughness)
                              : takes(dialect.roughness, &Material::roughness_map, TextureUse::scalar)
                                  ? 1
                                  : share(roughness);
        takes(dialect.normal, &Material::normal_map, TextureUse::bump, "NormalMap");
        material_.normal_strength = share(number(dialect.normal.value, 1));
        takes(dialect.occlusion, &Material::occlusion_map, TextureUse::scalar);
        if (const float glow = share(number(dialect.emissive_weight, 1)); glow > 0) {
            const bool has_glow_map = takes(dialect.emissive, &Material::emissive_map, TextureUse::opaque_color);
            material_.emissive = encoded((has_glow_map ? glm::dvec3(1) : vector(dialect.emissive, 0)) * double{glow});
        }
        if (!takes(dialect.opacity, &Material::opacity_map, TextureUse::opacity))
            material_.opacity = share(mean(vector(dialect.opacity, 1)));
        material_.transmission.factor = share(number(dialect.transmission, 0));
        material_.ior = static_cast<float>(std::clamp(number(dialect.ior, 1.5), 1.0, 10.0));
        material_.clearcoat.factor = share(number(dialect.coat, 0));
        material_.clearcoat.roughness = share(number(dialect.coat_roughness, 0));
    }

    void note_unread() {
        const auto note = [&](const char* kind, const std::string& what) {
            add_warning(loader_.notes,
                        {kind, fmt::format("material '{}': {}", printable(object_.name), what), document_.tree.file});
        };
        for (const auto& [source, property] : object_.sources) {
            if (source->kind() != "Texture" && source->kind() != "LayeredTexture") continue;
            // Stingray's own light, and the ambient map that repeats the colour.
            if (property.find("global_") != std::string_view::npos || property.ends_with("brdf_lut") ||
                property == "AmbientColor" || is_switched_off(property))
                continue;
            const Object* texture = Textures::picture_below(*source);
            if (texture == nullptr || !used_.contains(Textures::mention_of(*texture, "").name))
                note("unread-map",
                     fmt::format("its map for {} is not read", printable(property.substr(property.rfind('|') + 1))));
            if (source->linked("Texture").size() > 1)
                note("unread-layers", "only the first of a layered texture's pictures is read");
        }
    }

    const Document& document_;
    const Object& object_;
    const Properties& own_;
    Textures& textures_;
    Loader& loader_;
    PendingMaterial& result_;
    Material& material_;
    std::set<std::string> used_;  // files
};

}  // namespace

PendingMaterial::PendingMaterial(const Document& document, const Object* object, Textures& textures, Loader& loader)
    : file(document.tree.file) {
    material.alpha_mode = AlphaMode::automatic;
    if (object != nullptr) MaterialReader(document, *object, textures, loader, *this).read();
}

bool PendingMaterial::has_color_map() const { return std::ranges::count(maps, &Material::color_map, &Map::slot) > 0; }

void PendingMaterial::add_uv_sets(std::span<const std::string_view> names, std::array<bool, 4>& used) const {
    for (const Map& map : maps) used.at(uv_set_of(*map.texture, names)) = true;
}

Material PendingMaterial::finish(std::span<const std::string_view> uv_set_names, bool has_vertex_colors,
                                 Loader& loader) const {
    Material result = material;
    const TextureCache::Entry* color = nullptr;
    for (const auto& [slot, texture, entry] : maps) {
        TextureMap& map = result.*slot = placement_of(*texture, uv_set_names);
        map.texture = loader.texture_of(entry, Textures::mention_of(*texture, file));
        if (slot == &Material::color_map) color = entry;
        // One picture for both means that its alpha is the opacity.
        if (slot == &Material::opacity_map && color != nullptr && color->request.path == entry->request.path) map = {};
        if (slot == &Material::emissive_map && !map.texture) result.emissive = glm::vec3(0);
        if (slot == &Material::metallic_map && !map.texture) result.metallic = 0;
    }
    if (has_vertex_colors && result.color.r == result.color.g && result.color.g == result.color.b)
        result.color = glm::vec3(1);
    loader.material_rules().apply_to(result);
    return result;
}

}  // namespace rastile::detail::fbx
