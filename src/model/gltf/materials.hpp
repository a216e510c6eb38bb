#pragma once

#include "model/gltf/buffers.hpp"
#include "model/gltf/property.hpp"

namespace rastile::detail::gltf {

/// Gives the texture for a number in the document's list, and a use.
using TextureFinder = FunctionRef<Texture(std::size_t, TextureUse)>;

/// With no index, glTF's default material.
Material read_material(const Document& document, std::optional<std::size_t> index, const Overrides& overrides,
                       TextureFinder find_texture, bool keeps_all_alpha);

/// The images that materials use.
class Textures {
public:
    using Key = std::pair<std::size_t, TextureUse>;

    Textures(Buffers& buffers, Loader& loader) : buffers_(buffers), loader_(loader) {}

    /// Asks the loader for it. Until that has decoded it, a stand-in shows that there will be one.
    Texture request(std::size_t index, TextureUse use);
    /// Warns of those that could not be decoded.
    std::map<Key, Texture> finish();

private:
    struct Requested {
        const TextureCache::Entry* entry = nullptr;
        Loader::Mention mention;
    };
    Requested request_image(const JsonNode& reference, TextureUse use);

    Buffers& buffers_;
    Loader& loader_;
    std::map<Key, Requested> requested_;
    std::map<std::size_t, Buffers::Target> images_;  // many textures may share one, and its data URI is long
    Texture stand_in_{Image(1, 1)};
};

}  // namespace rastile::detail::gltf
