#include "model/fbx/document.hpp"

#include <unordered_map>

#include "base/fail.hpp"
#include "files/text.hpp"

namespace rastile::detail::fbx {
namespace {

std::string_view key_of(const Element& property) { return property.text(); }

/// It is stored as "Model::Hips" in text, and as "Hips\0\1Model" in a binary file.
std::string name_in(std::string_view stored, bool is_binary) {
    if (is_binary) return to_utf8(stored.substr(0, stored.find('\0')));
    const std::size_t mark = stored.find("::");
    return to_utf8(mark != std::string_view::npos ? stored.substr(mark + 2) : stored);
}

}  // namespace

Properties::Properties(const Element& owner, const Properties* defaults)
    : by_name_(owner["Properties70"].children()), defaults_(defaults) {
    std::ranges::stable_sort(by_name_, {}, key_of);
}

bool Properties::has(std::string_view name) const { return std::ranges::binary_search(by_name_, name, {}, key_of); }

Element Properties::find(std::string_view name) const {
    const auto found = std::ranges::lower_bound(by_name_, name, {}, key_of);
    if (found != by_name_.end() && key_of(*found) == name) return *found;
    return defaults_ != nullptr ? defaults_->find(name) : Element();
}

glm::dvec3 Properties::vector(std::string_view name, const glm::dvec3& otherwise) const {
    const Element property = find(name);
    const std::optional<double> x = property.number(first_value);
    if (!x) return otherwise;
    return {*x, property.number(first_value + 1).value_or(*x), property.number(first_value + 2).value_or(*x)};
}

std::vector<const Object*> Object::linked(std::string_view wanted_kind) const {
    std::vector<const Object*> found;
    for (const Link& link : sources) {
        if (link.property.empty() && link.object->kind() == wanted_kind) found.push_back(link.object);
    }
    return found;
}

const Object* Object::first(std::string_view wanted_kind) const {
    const auto is_wanted = [&](const Link& link) {
        return link.property.empty() && link.object->kind() == wanted_kind;
    };
    const auto found = std::ranges::find_if(sources, is_wanted);
    return found != sources.end() ? found->object : nullptr;
}

Document::Document(std::string_view bytes, std::string file)
    : tree(bytes, std::move(file)), settings(tree.root()["GlobalSettings"], nullptr) {
    const Element root = tree.root();
    creator = root["FBXHeaderExtension"]["Creator"].text();
    if (!root["Objects"] || !root["Connections"])
        fail("{}: the file is cut short: it has no objects, or no connections", tree.file);
    for (const Element& type : root["Definitions"].children("ObjectType"))
        defaults_.try_emplace(type.text(), type["PropertyTemplate"], nullptr);

    std::unordered_map<std::int64_t, Object*> by_id;
    for (const Element& element : root["Objects"].children()) {
        const auto defaults = defaults_.find(element.name());
        Object& object =
            objects_.emplace_back(Object{element,
                                         name_in(element.text(1), tree.is_binary),
                                         {element, defaults != defaults_.end() ? &defaults->second : nullptr}});
        // 0 stands for the scene itself.
        if (element.whole().value_or(0) != 0) by_id.try_emplace(element.whole().value_or(0), &object);
    }
    for (const Element& connection : root["Connections"].children()) {
        const auto source = by_id.find(connection.whole(1).value_or(0)),
                   owner = by_id.find(connection.whole(2).value_or(0));
        if (source == by_id.end() || owner == by_id.end() || !connection.text().starts_with('O')) continue;
        owner->second->sources.push_back({source->second, connection.text(3)});
        source->second->owners.push_back({owner->second, connection.text(3)});
    }
}

std::vector<const Object*> Document::all(std::string_view kind) const {
    std::vector<const Object*> found;
    for (const Object& object : objects_) {
        if (object.kind() == kind) found.push_back(&object);
    }
    return found;
}

}  // namespace rastile::detail::fbx
