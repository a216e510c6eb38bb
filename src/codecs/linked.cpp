// The codecs of a program that links them.
#include "image/codecs.hpp"

namespace rastile::detail {

const void* find_codec([[maybe_unused]] const OptionalLibrary& library) {
#if RASTILE_HAS_WEBP
    if (std::string_view(library.name) == "webp") return &rastile_webp;
#endif
#if RASTILE_HAS_TIFF
    if (std::string_view(library.name) == "tiff") return &rastile_tiff;
#endif
#if RASTILE_HAS_EXR
    if (std::string_view(library.name) == "exr") return &rastile_exr;
#endif
#if RASTILE_HAS_DRACO
    if (std::string_view(library.name) == "draco") return &rastile_draco;
#endif
#if RASTILE_HAS_ZSTD
    if (std::string_view(library.name) == "zstd") return &rastile_zstd;
#endif
    return nullptr;
}

}  // namespace rastile::detail
