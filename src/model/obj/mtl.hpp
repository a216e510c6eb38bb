#pragma once

#include <array>
#include <filesystem>
#include <vector>

#include "rastile/error.hpp"
#include "rastile/material.hpp"

namespace rastile::detail {

/// What a texture file is read as. The alpha of an `opaque_color` means nothing.
enum class TextureUse { color, opaque_color, scalar, opacity, normal, bump };

/// A texture that an MTL file names, not yet looked for.
struct MtlMap {
    TextureMap Material::*slot = nullptr;
    TextureUse use = TextureUse::color;
    char channel = 0;  ///< From `-imfchan`.
    std::string name;
    std::size_t line = 0;
    TextureMap placement;
};

struct MtlMaterial {
    Material material;  ///< Without its textures.
    std::vector<MtlMap> maps;
    std::filesystem::path file;
    std::vector<std::string> mentioned{};  ///< Every map's name, drawn or not.
};

std::vector<MtlMaterial> parse_mtl(std::string bytes, const std::filesystem::path& file,
                                   std::vector<Warning>& warnings);

}  // namespace rastile::detail
