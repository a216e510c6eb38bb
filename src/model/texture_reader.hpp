// From an image file to a texture that holds little more than frames read of it.
#pragma once

#include <atomic>
#include <filesystem>

#include "files/shared_bytes.hpp"
#include "rastile/texture.hpp"

namespace rastile::detail {

/// What an image is read as. The alpha of an `opaque_color` means nothing; `data` keeps every channel as it is.
enum class TextureUse { color, opaque_color, scalar, opacity, data, bump };

struct TextureRequest {
    std::filesystem::path path;  ///< Or, with `bytes`, a name for messages.
    TextureUse use = TextureUse::color;
    char channel = 0;  ///< A letter of MTL's `-imfchan`. Any other gives the luminance.
    /// Magnified JPEG texels are stb_image's, on which the golden images of OBJ models rest.
    bool rounds_like_stb = false;
    SharedBytes bytes{};
    bool is_embedded = false;
};

/// What the textures of one load may keep in memory, beyond what frames read. It never changes a texel.
struct TextureBudget {
    std::size_t texture_count = 1;
    std::atomic<std::ptrdiff_t> pixel_bytes = 160 << 20;
    std::atomic<std::ptrdiff_t> file_bytes = 256 << 20;  ///< Past this, files are read again when they are needed.
};

struct OpenedTexture {
    Texture texture;
    bool has_alpha = false;
    std::string flaw;    ///< A fault that did not stop the decoding.
    std::string unread;  ///< What the file says, and is not obeyed.
};

/// Decodes it once, to find faults, unless it `defers` that. Errors name the file.
OpenedTexture open_texture(const TextureRequest& request, TextureBudget& budget, bool defers);

}  // namespace rastile::detail
