#pragma once

#include <unordered_map>

#include "model/loader.hpp"
#include "model/obj/mtl.hpp"
#include "model/obj/obj_names.hpp"

namespace rastile::detail {

/// Finds the materials that an OBJ file uses, and their textures.
class ObjMaterials {
public:
    /// Reads the MTL and texture files. `file` is the OBJ's name, for messages.
    ObjMaterials(const ObjNames& names, const std::string& file, const fs::path& path, Loader& loader);

    /// One for each of `ObjNames::materials`, once the loader's textures are decoded.
    std::vector<Material> finish(const std::vector<bool>& has_vertex_colors, bool has_uvs);

private:
    struct Used {
        MtlMaterial definition;
        std::vector<const TextureCache::Entry*> textures;  ///< For each of its maps; null if there is none.
        bool has_guessed_maps = false;

        Loader::Mention mention(std::size_t map) const {
            return {.name = definition.maps[map].name,
                    .file = definition.file.string(),
                    .line = definition.maps[map].line,
                    .is_optional = has_guessed_maps};
        }
    };

    void read_libraries(const ObjNames::Mention& mention);
    bool read_namesake_library(const Loader::Mention& mention);
    void read_library(const fs::path& path, std::size_t line);
    const MtlMaterial* look_up(const std::string& name) const;
    Used choose(const ObjNames::Mention& mention, bool is_only_one);
    void request_textures(Used& used);
    void attach_textures(Used& used, bool has_uvs);
    void advise(std::vector<Material>& materials, const std::vector<bool>& has_vertex_colors);

    const std::string& file_;
    const fs::path path_, folder_;
    Loader& loader_;
    std::set<fs::path> libraries_;
    bool lacks_library_ = false, is_from_blender_ = false;
    std::deque<MtlMaterial> defined_;
    std::unordered_map<std::string, const MtlMaterial*> by_name_, by_loose_name_;
    std::vector<Used> used_;
};

}  // namespace rastile::detail
