#include <zstd.h>

#include "image/codecs.hpp"

namespace rastile::detail {

const ZstdCodec rastile_zstd{.unpack = [](std::string_view packed, std::span<char> unpacked) {
    return ZSTD_decompress(unpacked.data(), unpacked.size(), packed.data(), packed.size()) == unpacked.size();
}};

}  // namespace rastile::detail
