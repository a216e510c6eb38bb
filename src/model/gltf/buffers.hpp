#pragma once

#include "model/gltf/document.hpp"

namespace rastile::detail::gltf {

/// The bytes that a document refers to. Each buffer is read, and each view unpacked, when it is first needed.
class Buffers {
public:
    Buffers(const Document& owner, SharedBytes binary_chunk, fs::path base, Loader& loader);

    struct View {
        SharedBytes bytes;
        std::size_t stride = 0;  ///< 0 if elements follow each other with no gap.
    };
    const View& view(const JsonNode& reference);

    /// What a URI stands for: bytes that it holds itself, or else the name of a file, or else, for a URL, neither.
    struct Target {
        SharedBytes bytes{};
        std::optional<std::string> name{};
    };
    static Target resolve(const JsonNode& uri);

    const Document& document;
    const fs::path folder;

private:
    const SharedBytes& buffer(const JsonNode& reference);
    bool is_stored(const JsonNode& reference) const;
    SharedBytes range(const JsonNode& owner);

    SharedBytes binary_chunk_;
    Loader& loader_;
    std::vector<SharedBytes> buffers_;
    std::vector<View> views_;
};

/// Unpacks a view by its EXT_meshopt_compression or KHR_meshopt_compression object.
std::string decode_meshopt(const JsonNode& compression, std::string_view packed);

}  // namespace rastile::detail::gltf
