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
    std::vector<std::string> names() const;
};

std::optional<JsonNode> extension(const JsonNode& owner, const std::string& name);

/// The JSON of a glTF or GLB file, in a version and with extensions that can be drawn.
struct Document {
    Document(JsonNode json, const std::string& file_name, std::vector<Warning>& warnings);

    bool requires_extension(const std::string& name) const { return required.contains(name); }

    JsonNode root;
    std::string file;
    List accessors, animations, buffers, buffer_views, cameras, images, lights, materials, meshes, nodes, samplers,
        scenes, skins, textures, variants;
    std::vector<std::string> extensions;
    std::set<std::string> required;
};

struct Container {
    std::string json;
    SharedBytes binary;  ///< Of a GLB file.
};

Container unpack(ByteSource& source);

}  // namespace rastile::detail::gltf
