#pragma once

#include "model/fbx/textures.hpp"

namespace rastile::detail::fbx {

/// A material whose pictures have been asked for, but may not be decoded yet.
struct PendingMaterial {
    struct Map {
        TextureMap Material::*slot;
        const Object* texture;
        const TextureCache::Entry* entry;
    };

    /// `object` is null for the material of a mesh that has none.
    PendingMaterial(const Document& document, const Object* object, Textures& textures, Loader& loader);

    bool has_color_map() const;
    /// Marks those of a mesh's sets that its maps name.
    void add_uv_sets(std::span<const std::string_view> names, std::array<bool, 4>& used) const;
    /// For a mesh with these sets of UVs, once the loader has decoded its textures.
    Material finish(std::span<const std::string_view> uv_set_names, bool has_vertex_colors, Loader& loader) const;

    std::string file;
    Material material;
    std::vector<Map> maps;
};

}  // namespace rastile::detail::fbx
