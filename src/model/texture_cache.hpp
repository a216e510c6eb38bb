#pragma once

#include <map>

#include "model/assets.hpp"
#include "model/obj/mtl.hpp"

namespace rastile::detail {

/// Decodes each texture of a load once, however many materials and models name it.
class TextureCache {
public:
    struct Entry {
        fs::path path;
        TextureUse use = TextureUse::color;
        char channel = 0;
        std::string bytes;  ///< Until it is decoded.
        Texture texture;
        bool has_alpha = false;
        std::string error;  ///< Why there is no texture.
    };

    /// Reads the file, if it is new. Throws if it is past the limit. The entry is complete after `decode_pending`.
    const Entry& request(const Assets& assets, const fs::path& path, TextureUse use, char channel = 0);
    /// On all threads.
    void decode_pending();
    std::vector<fs::path> decoded_files() const;

private:
    std::map<std::tuple<fs::path, TextureUse, char>, Entry> entries_;
    std::vector<Entry*> pending_;
};

}  // namespace rastile::detail
