#pragma once

#include "model/fbx/document.hpp"
#include "model/loader.hpp"

namespace rastile::detail::fbx {

/// The pictures that a file's textures name: inside the file or, failing that, beside it.
class Textures {
public:
    Textures(const Document& document, fs::path folder, Loader& loader);

    /// The first texture with a picture, at or below one that may only correct or layer others. Null if there is none.
    static const Object* picture_below(const Object& texture);
    static Loader::Mention mention_of(const Object& texture, const std::string& file);

    /// It is complete once the loader has decoded its textures. Null, after a warning, if the picture is missing.
    const TextureCache::Entry* request(const Object& texture, TextureUse use);

private:
    struct Embedded {
        std::string name;  ///< No other has it.
        SharedBytes bytes;
    };

    const Embedded* embedded(const Object& texture);

    const Document& document_;
    fs::path folder_;
    Loader& loader_;
    std::map<std::string_view, Element> contents_;  // by name, since only the first that has a picture holds it
    std::map<const char*, Embedded> unpacked_;      // by its place in the file
};

}  // namespace rastile::detail::fbx
