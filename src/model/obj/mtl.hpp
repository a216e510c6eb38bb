#pragma once

#include <array>
#include <filesystem>
#include <vector>

#include "model/texture_reader.hpp"
#include "rastile/error.hpp"
#include "rastile/material.hpp"

namespace rastile::detail {

/// A texture that an MTL file names, not yet looked for.
struct MtlMap {
    TextureMap Material::*slot = nullptr;
    TextureUse use = TextureUse::color;
    char channel = 0;  ///< From `-imfchan`.
    std::string name;  ///< As written, in any code page.
    std::size_t line = 0;
    TextureMap placement;
};

struct MtlMaterial {
    Material material;  ///< Without its textures.
    std::vector<MtlMap> maps;
    std::filesystem::path file;
    std::vector<std::string> mentioned{};  ///< The names of maps that may hold its colour, drawn or not.
    std::string written_name{};
    std::optional<MtlMap> ambient_map{};  ///< From `map_Ka`.
    std::size_t opacity_line = 0;
};

std::vector<MtlMaterial> parse_mtl(std::string bytes, const std::filesystem::path& file,
                                   std::vector<Warning>& warnings);

}  // namespace rastile::detail
