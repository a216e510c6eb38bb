// libdeflate packs only whole streams. As in pigz, strips are packed apart and joined: each but the last is marked
// as not final, and brought to a byte boundary by an empty stored block (RFC 1951, section 3.2.4).
#include <libdeflate.h>

#include <memory>

#include "image/deflate.hpp"

namespace rastile::detail {
namespace {

using namespace std::string_view_literals;

/// Short enough for libdeflate to make one block of it, whose "final" mark is then the very first bit.
constexpr std::size_t strip_bytes = 32000;

class StripPacker {
public:
    StripPacker() {
        if (compressor_ == nullptr || decompressor_ == nullptr) throw std::bad_alloc();
    }

    std::string pack(std::string_view strip, bool is_last) {
        std::string packed(libdeflate_deflate_compress_bound(compressor_.get(), strip.size()), '\0');
        packed.resize(
            libdeflate_deflate_compress(compressor_.get(), strip.data(), strip.size(), packed.data(), packed.size()));
        if (is_last) return packed;
        if ((packed[0] & 1) == 0) return stored(strip);
        packed[0] = static_cast<char>(packed[0] & ~1);
        // The stored block's header is three zero bits. They may fit into the last byte's padding, or need one more.
        const bool may_fit = static_cast<unsigned char>(packed.back()) < 1 << 5;
        if (!may_fit || !unpacks(packed + std::string(empty_length), strip.size())) packed += '\0';
        return packed += empty_length;
    }

private:
    static constexpr std::string_view empty_length = "\0\0\xFF\xFF"sv;

    static std::string stored(std::string_view strip) {
        const std::size_t length = strip.size();
        std::string block(1, '\0');
        for (const std::size_t byte : {length, length >> 8, ~length, ~length >> 8}) block += static_cast<char>(byte);
        return block += strip;
    }

    bool unpacks(std::string blocks, std::size_t size) {
        (blocks += '\1') += empty_length;
        scratch_.resize(size);
        return libdeflate_deflate_decompress(decompressor_.get(), blocks.data(), blocks.size(), scratch_.data(), size,
                                             nullptr) == LIBDEFLATE_SUCCESS;
    }

    std::unique_ptr<libdeflate_compressor, void (*)(libdeflate_compressor*)> compressor_{libdeflate_alloc_compressor(1),
                                                                                         libdeflate_free_compressor};
    std::unique_ptr<libdeflate_decompressor, void (*)(libdeflate_decompressor*)> decompressor_{
        libdeflate_alloc_decompressor(), libdeflate_free_decompressor};
    std::string scratch_;
};

}  // namespace

std::string deflate_part(std::string_view data, bool is_last) {
    StripPacker packer;
    std::string packed;
    do {
        const std::string_view strip = data.substr(0, strip_bytes);
        data.remove_prefix(strip.size());
        packed += packer.pack(strip, is_last && data.empty());
    } while (!data.empty());
    return packed;
}

}  // namespace rastile::detail
