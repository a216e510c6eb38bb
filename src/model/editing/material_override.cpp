#include "model/editing/material_override.hpp"

#include <array>

#include "files/numbers.hpp"

namespace rastile::detail {
namespace {

template <class Value>
struct MaterialKey {
    std::string_view name;
    double least, most;
    void (*set)(Material&, Value);
};

constexpr auto number_keys = std::to_array<MaterialKey<float>>({
    {"shininess", 0, 1e5, [](Material& m, float x) { m.shininess = x; }},
    {"opacity", 0, 1, [](Material& m, float x) { m.opacity = x; }},
    {"roughness", 0, 1, [](Material& m, float x) { m.roughness = x; }},
    {"metallic", 0, 1, [](Material& m, float x) { m.metallic = x; }},
    {"ior", 1, 1000, [](Material& m, float x) { m.ior = x; }},
    {"reflection", 0, 1, [](Material& m, float x) { m.reflection.factor = x; }},
    {"clearcoat", 0, 1, [](Material& m, float x) { m.clearcoat.factor = x; }},
    {"clearcoat-roughness", 0, 1, [](Material& m, float x) { m.clearcoat.roughness = x; }},
    {"sheen-roughness", 0, 1, [](Material& m, float x) { m.sheen.roughness = x; }},
    {"transmission", 0, 1, [](Material& m, float x) { m.transmission.factor = x; }},
    {"thickness", 0, 1e30, [](Material& m, float x) { m.transmission.thickness = x; }},
    {"attenuation-distance", 1e-30, 1e30, [](Material& m, float x) { m.transmission.attenuation_distance = x; }},
    {"dispersion", 0, 40, [](Material& m, float x) { m.transmission.dispersion = x; }},
    {"iridescence", 0, 1, [](Material& m, float x) { m.iridescence.factor = x; }},
    {"iridescence-ior", 1, 10, [](Material& m, float x) { m.iridescence.ior = x; }},
    {"iridescence-thickness", 0, 1e5, [](Material& m, float x) { m.iridescence.thickness = x; }},
    {"anisotropy", 0, 1, [](Material& m, float x) { m.anisotropy.factor = x; }},
    {"anisotropy-rotation", -360, 360, [](Material& m, float x) { m.anisotropy.rotation = x; }},
});

constexpr auto color_keys = std::to_array<MaterialKey<glm::vec3>>({
    {"color", 0, 1, [](Material& m, glm::vec3 x) { m.color = x; }},
    {"specular", 0, 1, [](Material& m, glm::vec3 x) { m.specular = x; }},
    {"emissive", 0, 1000, [](Material& m, glm::vec3 x) { m.emissive = x; }},
    {"reflection-color", 0, 1000, [](Material& m, glm::vec3 x) { m.reflection.color = x; }},
    {"sheen-color", 0, 1, [](Material& m, glm::vec3 x) { m.sheen.color = x; }},
    {"attenuation-color", 0, 1, [](Material& m, glm::vec3 x) { m.transmission.attenuation_color = x; }},
});

}  // namespace

glm::vec3 read_color(const JsonNode& node, double brightest) {
    if (!node.is_text()) {
        const glm::vec3 color = node.vector();
        for (const JsonNode& item : node.items()) item.number_between(0, brightest);
        return color;
    }
    const auto color = parse_color(node.text());
    if (!color || color->a != 255) node.fail("expected a colour, as \"#rrggbb\" or [r, g, b]");
    return glm::vec3(*color) / 255.0F;
}

MaterialOverride::MaterialOverride(const JsonNode& node) {
    std::vector<std::string_view> names{"texture", "unlit"};
    for (const auto& key : color_keys) names.push_back(key.name);
    for (const auto& key : number_keys) names.push_back(key.name);
    node.expect_keys(names);

    texture = node.find("texture");
    const auto add = [&](auto set, auto value) {
        changes_.emplace_back([=](Material& material) { set(material, value); });
    };
    if (const auto given = node.find("unlit"))
        add([](Material& material, bool x) { material.unlit = x; }, given->boolean());
    for (const auto& key : color_keys) {
        if (const auto given = node.find(std::string(key.name))) add(key.set, read_color(*given, key.most));
    }
    for (const auto& key : number_keys) {
        if (const auto given = node.find(std::string(key.name)))
            add(key.set, static_cast<float>(given->number_between(key.least, key.most)));
    }
}

void MaterialOverride::apply_to(Material& material, const Texture& loaded) const {
    if (loaded || texture) material.color_map = {loaded};
    if (loaded) material.color = glm::vec3(1);
    for (const auto& change : changes_) change(material);
}

}  // namespace rastile::detail
