#include "model/gltf/advice.hpp"

#include "base/diagnostics.hpp"
#include "files/text.hpp"

namespace rastile::detail::gltf {
namespace {

bool may_morph(const Document& document, const JsonNode& node, const JsonNode& mesh) {
    const auto counts = [](const JsonNode& weight) { return weight.number() != 0; };
    return document.animations.size() > 0 ||
           std::ranges::any_of((node.find("weights") ? node : mesh).items("weights"), counts);
}

}  // namespace

// Whoever reads these parts reports their faults.

void note_default_metal(const Document& document, std::size_t material, std::vector<Warning>& notes) try {
    const JsonNode& json = document.materials[material];
    const std::optional<JsonNode> base = json.find("pbrMetallicRoughness"), extensions = json.find("extensions");
    if (!base || !base->find("baseColorTexture") || base->find("metallicFactor") ||
        base->find("metallicRoughnessTexture"))
        return;
    // Whoever chose a smooth finish is likely to have meant metal.
    constexpr double smoothest_scan = 0.5;
    if (base->find("roughnessFactor") && base->at("roughnessFactor").number() < smoothest_scan) return;
    if (extensions &&
        (extensions->find("KHR_materials_unlit") || extensions->find("KHR_materials_pbrSpecularGlossiness")))
        return;
    add_warning(notes, {"default-metal",
                        fmt::format("textured material {} has no metallicFactor, so it is metal; if it should not be, "
                                    "give --shader unlit, or \"metallic\": 0 in a scene file",
                                    material),
                        document.file});
} catch (const JsonFault&) {
    return;
}

void note_unread_morphs(const Document& document, const JsonNode& node, const JsonNode& mesh,
                        std::vector<Warning>& notes) try {
    if (!may_morph(document, node, mesh)) return;
    for (const JsonNode& primitive : mesh.items("primitives")) {
        for (const JsonNode& target : primitive.items("targets")) {
            for (const std::string& name : target.keys()) {
                if (name == "COLOR_0" || name.starts_with("TEXCOORD_"))
                    return add_warning(notes, {"unread-morph",
                                               fmt::format("a morph target changes {}, which is drawn as it is at rest",
                                                           printable(name)),
                                               document.file});
            }
        }
    }
} catch (const JsonFault&) {
    return;
}

}  // namespace rastile::detail::gltf
