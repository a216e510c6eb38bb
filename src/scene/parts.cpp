#include "scene/parts.hpp"

#include <unordered_set>

namespace rastile {

detail::NameLists detail::names_in(std::span<const Instance> instances) {
    NameLists lists;
    std::unordered_set<std::string_view> parts, materials;
    std::unordered_set<const void*> visited;
    const auto add = [&](const std::string& name, bool is_material) {
        if (!name.empty() && (is_material ? materials : parts).insert(name).second)
            (is_material ? lists.materials : lists.parts).push_back(name);
    };
    std::vector<const NamedPart*> chain;
    const auto add_with_wholes = [&](const NamedPart* part) {
        for (; part != nullptr && visited.insert(part).second; part = part->whole) chain.push_back(part);
        for (; !chain.empty(); chain.pop_back()) add(chain.back()->name, chain.back()->kind != NamedPart::Kind::part);
    };
    for (const Instance& instance : instances) {
        if (const std::vector<Material>& own = instance.mesh.materials(); visited.insert(&own).second) {
            for (const Material& material : own) add(material.name, true);
        }
        for (const Membership* each = instance.internals.get(); each != nullptr; each = each->in_model.get()) {
            add_with_wholes(each->part);
            if (!visited.insert(each->runs.data()).second) continue;
            for (const PartRun& run : each->runs) add_with_wholes(run.part);
        }
    }
    return lists;
}

std::vector<std::string> Scene::part_names() const { return detail::names_in(instances).parts; }
std::vector<std::string> Scene::material_names() const { return detail::names_in(instances).materials; }

}  // namespace rastile
