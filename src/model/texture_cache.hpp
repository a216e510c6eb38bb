#pragma once

#include <map>

#include "base/parallel.hpp"
#include "model/assets/assets.hpp"
#include "model/texture_reader.hpp"

namespace rastile::detail {

using SpareWork = void (*)(FunctionRef<bool()> has_time);

/// Opens each texture of a load once, however many materials and models name it.
class TextureCache {
public:
    struct Entry : OpenedTexture {
        TextureRequest request;
        std::string error;  ///< Why there is no texture.
    };

    /// The entry is complete after `decode_pending`. The request names a file that `assets` found, or has the bytes.
    const Entry& request(const Assets& assets, TextureRequest request);
    /// On all threads. Throws if an image is past the limit.
    /// A thread that finds none left to start calls `meanwhile`, which should return once its argument gives false.
    void decode_pending(bool defers, SpareWork meanwhile);

    std::vector<fs::path> decoded_files() const;
    /// A note for each texture that has a fault, but could be read.
    std::vector<Warning> flaws() const;

private:
    std::map<std::tuple<fs::path, TextureUse, char, bool>, Entry> entries_;
    std::vector<Entry*> pending_;
    TextureBudget budget_;
};

}  // namespace rastile::detail
