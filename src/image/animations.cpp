#include <utility>

#include "files/bytes.hpp"
#include "image/decoders.hpp"

namespace rastile::detail {
namespace {

bool is_animated_gif(std::string_view bytes) {
    constexpr std::size_t header_bytes = 13, flags_at = 10, descriptor_bytes = 10;
    const auto byte = [&](std::size_t at) -> unsigned { return at < bytes.size() ? std::uint8_t(bytes[at]) : 0; };
    const auto palette_bytes = [](unsigned flags) { return (flags & 0x80) != 0 ? 6U << (flags & 7) : 0; };
    bool has_picture = false;
    for (std::size_t at = header_bytes + palette_bytes(byte(flags_at)); byte(at) == ',' || byte(at) == '!'; ++at) {
        const bool is_picture = byte(at) == ',';
        if (is_picture && std::exchange(has_picture, true)) return true;
        at += is_picture ? descriptor_bytes + palette_bytes(byte(at + descriptor_bytes - 1)) + 1 : 2;
        while (byte(at) != 0) at += 1 + byte(at);
    }
    return false;
}

bool is_animated_png(std::string_view bytes) {
    constexpr std::size_t signature_bytes = 8, chunk_frame = 12;
    for (std::size_t at = signature_bytes; at + chunk_frame <= bytes.size();
         at += chunk_frame + read_big_endian<std::uint32_t>(&bytes[at])) {
        if (bytes.substr(at + 4, 4) == "acTL") return true;
    }
    return false;
}

}  // namespace

bool is_animated(std::string_view bytes) {
    return bytes.starts_with("GIF8") ? is_animated_gif(bytes) : is_png(bytes) && is_animated_png(bytes);
}

}  // namespace rastile::detail
