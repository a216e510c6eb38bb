#include "files/bytes.hpp"
#include "image/decoders.hpp"

namespace rastile::detail {
namespace {

/// Moves past the next 0xFF and any that pad it, and takes the byte after them (ITU T.81, section B.1.1.2).
std::optional<std::uint8_t> take_jpeg_marker(std::string_view& bytes) {
    const std::size_t at = bytes.find_first_not_of('\xFF', bytes.find('\xFF'));
    if (at == std::string_view::npos) return std::nullopt;
    const auto marker = static_cast<std::uint8_t>(bytes[at]);
    bytes.remove_prefix(at + 1);
    return marker;
}

}  // namespace

bool walk_jpeg(std::string_view bytes, FunctionRef<void(std::uint8_t, std::string_view)> visit) {
    constexpr std::uint8_t first_segment = 0xC0, first_restart = 0xD0, start_of_image = 0xD8, end_of_image = 0xD9;
    if (!bytes.starts_with('\xFF') || take_jpeg_marker(bytes) != start_of_image) return false;
    while (const std::optional<std::uint8_t> marker = take_jpeg_marker(bytes)) {
        if (*marker == end_of_image) return false;
        // A segment is passed over whole, since it may hold a thumbnail with an end mark of its own.
        const bool has_length = *marker >= first_segment && (*marker < first_restart || *marker > start_of_image);
        if (!has_length || bytes.size() < 2) continue;
        visit(*marker, bytes);
        bytes.remove_prefix(std::min<std::size_t>(read_big_endian<std::uint16_t>(bytes.data()), bytes.size()));
    }
    return true;
}

bool is_jpeg(std::string_view bytes) { return bytes.starts_with("\xFF\xD8"); }

bool is_cut_jpeg(std::string_view bytes) {
    return walk_jpeg(bytes, [](std::uint8_t /*marker*/, std::string_view /*rest*/) {});
}

void check_jpeg_tables(std::string_view bytes) {
    constexpr std::uint8_t huffman_tables = 0xC4;
    constexpr std::size_t code_lengths = 16, most_codes = 256;
    walk_jpeg(bytes, [&](std::uint8_t marker, std::string_view rest) {
        if (marker != huffman_tables) return;
        const std::size_t end = std::min<std::size_t>(read_big_endian<std::uint16_t>(rest.data()), rest.size());
        for (std::size_t at = 2; at < end;) {
            std::size_t codes = 0;
            for (const char count : rest.substr(at + 1, code_lengths)) codes += static_cast<std::uint8_t>(count);
            if (codes > most_codes) fail("the image is damaged (a Huffman table has {} codes)", codes);
            at += 1 + code_lengths + codes;
        }
    });
}

}  // namespace rastile::detail
