#include "model/gltf/parts.hpp"

#include "files/text.hpp"

namespace rastile::detail::gltf {
namespace {

/// Faults are left to whoever needs more than a name.
std::string usable_name(const JsonNode& owner) {
    const std::optional<JsonNode> name = owner.is_object() ? owner.find("name") : std::nullopt;
    return name && name->is_text() ? to_utf8(name->text()) : "";
}

std::string name_at(const JsonNode& owner, std::string_view key, const List& list) try {
    const std::optional<JsonNode> index = owner.find(key);
    return index ? usable_name(list[*index]) : "";
} catch (const JsonFault&) {
    return "";
}

std::vector<JsonNode> variant_mappings(const JsonNode& primitive) try {
    const std::optional<JsonNode> extensions = primitive.find("extensions");
    const std::optional<JsonNode> variants = extensions ? extensions->find("KHR_materials_variants") : std::nullopt;
    return variants ? variants->items("mappings") : std::vector<JsonNode>();
} catch (const JsonFault&) {
    return {};
}

}  // namespace

void PartNames::add_node(std::size_t node) {
    const JsonNode& json = document_.nodes[node];
    std::string name = usable_name(json);
    if (name.empty()) name = name_at(json, "mesh", document_.meshes);
    const std::optional<std::size_t> parent = tree_.parents[node];
    of_nodes_[node] = table_->add(std::move(name), parent ? of_nodes_[*parent] : nullptr);
}

void PartNames::add_primitive(const JsonNode& primitive, const Geometry& geometry) {
    if (document_.variants.size() == 0) return;
    const NamedPart* materials = nullptr;
    const auto add_material_of = [&](const JsonNode& owner) {
        materials =
            table_->add(name_at(owner, "material", document_.materials), materials, NamedPart::Kind::variant_material);
    };
    const std::vector<JsonNode> mappings = variant_mappings(primitive);
    if (!mappings.empty()) add_material_of(primitive);
    std::ranges::for_each(mappings, add_material_of);
    added_.push_back({materials, {geometry.triangles.size(), geometry.lines.size(), geometry.points.size()}});
}

std::span<const PartRun> PartNames::end_mesh() {
    const std::vector<Added> added = std::exchange(added_, {});
    if (std::ranges::all_of(added, [](const Added& each) { return each.materials == nullptr; })) return {};
    std::vector<PartRun> runs;
    for (std::size_t kind = 0, before_kind = 0, first = 0; kind < 3; ++kind, before_kind = first) {
        for (const Added& each : added) {
            if (before_kind + each.ends[kind] > first)
                runs.push_back({static_cast<std::uint32_t>(first), each.materials});
            first = before_kind + each.ends[kind];
        }
    }
    return table_->keep(std::move(runs));
}

}  // namespace rastile::detail::gltf
