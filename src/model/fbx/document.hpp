// The objects of an FBX file. They lie in one list, and a second list connects them.
#pragma once

#include <deque>
#include <glm/vec3.hpp>
#include <map>

#include "model/fbx/tree.hpp"

namespace rastile::detail::fbx {

/// An element's named values, over the defaults that the file gives for its kind.
class Properties {
public:
    Properties() = default;
    Properties(const Element& owner, const Properties* defaults);

    Element find(std::string_view name) const;
    /// Without the defaults.
    bool has(std::string_view name) const;
    double number(std::string_view name, double otherwise) const {
        return find(name).number(first_value).value_or(otherwise);
    }
    /// One number serves for all three.
    glm::dvec3 vector(std::string_view name, const glm::dvec3& otherwise) const;
    std::string_view text(std::string_view name) const { return find(name).text(first_value); }

private:
    static constexpr std::size_t first_value = 4;  // after its name, two types and flags

    std::vector<Element> by_name_;
    const Properties* defaults_ = nullptr;
};

struct Object {
    struct Link {
        const Object* object;
        std::string_view property;  ///< Of the owner, if the link is to one.
    };

    std::string_view kind() const { return element.name(); }
    std::string_view subkind() const { return element.text(2); }
    /// What is connected to it as a whole, in the file's order.
    std::vector<const Object*> linked(std::string_view wanted_kind) const;
    /// The first of those, or null.
    const Object* first(std::string_view wanted_kind) const;

    Element element;
    std::string name;
    Properties properties;
    std::vector<Link> sources{}, owners{};
};

class Document {
public:
    /// Refers to `bytes` afterwards.
    Document(std::string_view bytes, std::string file);
    Document(const Document&) = delete;
    Document& operator=(const Document&) = delete;

    std::vector<const Object*> all(std::string_view kind) const;

    const Tree tree;
    const Properties settings;
    std::string_view creator;

private:
    std::map<std::string_view, Properties> defaults_;  // by kind
    std::deque<Object> objects_;
};

}  // namespace rastile::detail::fbx
