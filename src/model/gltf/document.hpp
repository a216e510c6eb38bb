#pragma once

#include <set>

#include "files/json_node.hpp"
#include "model/loader.hpp"

namespace rastile::detail::gltf {

/// One of the file's lists, which other parts refer to by number.
struct List {
    std::vector<JsonNode> items;
    std::string_view what;

    std::size_t size() const { return items.size(); }
    std::size_t index(const JsonNode& reference) const { return reference.index(items.size(), what); }
    const JsonNode& operator[](const JsonNode& reference) const { return items[index(reference)]; }
    const JsonNode& operator[](std::size_t index) const { return items[index]; }
};

/// A part of a file that the picture can do without: the kind of warning that a fault in it gets, and what is done.
struct Detail {
    const char* kind;
    const char* remedy;
};
inline constexpr Detail any_value{"invalid-value", "it is ignored"};
inline constexpr Detail any_node{"invalid-node", "the node is left out"};

/// The JSON of a glTF or GLB file, in a version and with extensions that can be drawn.
struct Document {
    Document(JsonNode json, const std::string& file_name, std::vector<Warning>& load_warnings);

    bool requires_extension(const std::string& name) const { return required.contains(name); }

    /// Returns whether `read` worked. If the file is at fault, that becomes a warning.
    bool tolerate(const Detail& detail, FunctionRef<void()> read) const;
    // These take what is of the wrong type as absent, with a warning.
    std::optional<JsonNode> member(const JsonNode& owner, std::string_view key) const;
    std::optional<JsonNode> extension(const JsonNode& owner, std::string_view name) const;
    std::vector<JsonNode> items(const JsonNode& owner, std::string_view key) const;
    std::string name_of(const JsonNode& owner) const;
    std::vector<std::string> names_in(const List& list) const;

    JsonNode root;
    std::string file;
    List accessors, animations, buffers, buffer_views, cameras, images, lights, materials, meshes, nodes, samplers,
        scenes, skins, textures, variants;
    std::vector<std::string> extensions;
    std::set<std::string> required;
    /// Null once the file is loaded: a pose reads parts of it again, and has nothing new to say.
    mutable std::vector<Warning>* warnings;
    mutable std::set<const void*> faults{};  ///< Each counts once, however often it is read.
};

}  // namespace rastile::detail::gltf
