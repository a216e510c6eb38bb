// What Rastile asks of each optional library. src/codecs/ answers, with one file for each. The library links those,
// and the command loads each as a module when a file first needs it.
#pragma once

#include <array>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "base/fail.hpp"
#include "texture/pixels.hpp"

namespace rastile::detail {

struct OptionalLibrary {
    const char *name, *format, *package;
};

/// `quality` runs from 1 to 100, which is lossless.
struct WebpCodec {
    static constexpr OptionalLibrary library{"webp", "WebP", "libwebp-dev"};
    Pixels (*decode)(std::string_view bytes);
    std::string (*encode)(const Image& image, int quality);
};

struct TiffCodec {
    static constexpr OptionalLibrary library{"tiff", "TIFF", "libtiff-dev"};
    Pixels (*decode)(std::string_view bytes);
};

/// Linear RGBA, with colour premultiplied by alpha.
struct ExrCodec {
    static constexpr OptionalLibrary library{"exr", "EXR", "libopenexr-dev"};
    DataImage<float> (*decode)(std::string_view bytes);
    std::string (*encode)(const DataImage<float>& image);
};

struct DracoMesh {
    struct Attribute {
        std::size_t element_bytes = 0;
        std::string bytes;  ///< An element for each vertex.
        bool is_damaged = false;
    };
    std::vector<std::uint32_t> indices;
    std::map<std::uint32_t, Attribute> attributes;  ///< By their unique IDs.
};

struct DracoCodec {
    static constexpr OptionalLibrary library{"draco", "KHR_draco_mesh_compression", "libdraco-dev"};
    DracoMesh (*decode)(std::string_view bytes);
};

struct ZstdCodec {
    static constexpr OptionalLibrary library{"zstd", "KTX2 with Zstandard", "libzstd-dev"};
    /// Returns whether it filled `unpacked` exactly.
    bool (*unpack)(std::string_view packed, std::span<char> unpacked);
};

inline constexpr std::array optional_libraries{WebpCodec::library, TiffCodec::library, ExrCodec::library,
                                               DracoCodec::library, ZstdCodec::library};

/// Null if the build left it out. Throws if its module cannot be loaded.
const void* find_codec(const OptionalLibrary& library);

/// Throws if it cannot be had, and names the package.
template <class Codec>
const Codec& codec() {
    const void* found = find_codec(Codec::library);
    if (found == nullptr)
        fail("this build has no support for {}; install {} and build Rastile again", Codec::library.format,
             Codec::library.package);
    return *static_cast<const Codec*>(found);
}

// Each codec's one symbol, which is "rastile_" and its library's name.
extern "C" {
RASTILE_API extern const WebpCodec rastile_webp;
RASTILE_API extern const TiffCodec rastile_tiff;
RASTILE_API extern const ExrCodec rastile_exr;
RASTILE_API extern const DracoCodec rastile_draco;
RASTILE_API extern const ZstdCodec rastile_zstd;
}

}  // namespace rastile::detail
