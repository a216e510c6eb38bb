#include <algorithm>
#include <array>

#include "files/text.hpp"

namespace rastile::detail {
namespace {

using namespace std::string_view_literals;

struct Encoding {
    std::size_t unit = 1;  ///< Bytes.
    bool big_endian = false;
};

Encoding detect_encoding(std::string_view start) {
    if (start.starts_with("\xFF\xFE\0\0"sv)) return {4, false};
    if (start.starts_with("\0\0\xFE\xFF"sv)) return {4, true};
    if (start.starts_with("\xFF\xFE")) return {2, false};
    if (start.starts_with("\xFE\xFF")) return {2, true};
    // With no mark, mostly-ASCII text shows by where its zero bytes fall.
    const std::size_t groups = std::min<std::size_t>(start.size() / 4, 64);
    std::array<std::size_t, 4> zeros{};
    for (std::size_t i = 0; i < 4 * groups; ++i) zeros[i % 4] += start[i] == '\0';
    unsigned mostly_zero = 0;
    for (int place = 0; place < 4; ++place) mostly_zero |= (2 * zeros[place] > groups ? 1U : 0U) << place;
    switch (mostly_zero) {
        case 0b1010:
            return {2, false};
        case 0b0101:
            return {2, true};
        case 0b1110:
            return {4, false};
        case 0b0111:
            return {4, true};
        default:
            return {};
    }
}

/// The length of the UTF-8 character at the start of `text`, or 0 if it is malformed.
std::size_t utf8_length(std::string_view text) {
    const auto byte = [&](std::size_t i) { return i < text.size() ? static_cast<unsigned char>(text[i]) : 0; };
    const int lead = byte(0);
    if (lead < 0x80) return 1;
    if (lead < 0xC2 || lead > 0xF4) return 0;
    const int least = lead == 0xE0   ? 0xA0
                      : lead == 0xF0 ? 0x90
                                     : 0x80,
              most = lead == 0xED   ? 0x9F
                     : lead == 0xF4 ? 0x8F
                                    : 0xBF;
    const std::size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
    for (std::size_t i = 2; i < length; ++i) {
        if ((byte(i) & 0xC0) != 0x80) return 0;
    }
    return byte(1) >= least && byte(1) <= most ? length : 0;
}

}  // namespace

void append_utf8(char32_t code, std::string& out) {
    if (code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) code = 0xFFFD;
    const int tail = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    constexpr std::array<unsigned, 4> lead{0, 0xC0, 0xE0, 0xF0};
    out += static_cast<char>(lead[tail] | code >> 6 * tail);
    for (int i = tail - 1; i >= 0; --i) out += static_cast<char>(0x80 | (code >> 6 * i & 0x3F));
}

bool is_wide_text(std::string_view start) { return detect_encoding(start).unit > 1; }

std::string decode_text(std::string bytes) {
    const Encoding encoding = detect_encoding(bytes);
    if (encoding.unit > 1) {
        const auto unit_at = [&](std::size_t at) {
            char32_t code = 0;
            for (std::size_t i = 0; i < encoding.unit && at + encoding.unit <= bytes.size(); ++i) {
                code = code << 8 |
                       static_cast<unsigned char>(bytes[at + (encoding.big_endian ? i : encoding.unit - 1 - i)]);
            }
            return code;
        };
        std::string narrow;
        for (std::size_t at = 0; at + encoding.unit <= bytes.size(); at += encoding.unit) {
            char32_t code = unit_at(at);
            if (encoding.unit == 2 && code >> 10 == 0xD800 >> 10 && unit_at(at + 2) >> 10 == 0xDC00 >> 10) {
                at += 2;
                code = 0x10000 + ((code & 0x3FF) << 10 | (unit_at(at) & 0x3FF));
            }
            append_utf8(code, narrow);
        }
        bytes = std::move(narrow);
    }
    if (bytes.starts_with("\xEF\xBB\xBF")) bytes.erase(0, 3);
    return bytes;
}

bool is_utf8(std::string_view text) {
    while (!text.empty() && utf8_length(text) > 0) text.remove_prefix(utf8_length(text));
    return text.empty();
}

std::string to_utf8(std::string_view text) {
    if (is_utf8(text)) return std::string(text);
    // Windows-1252 is Latin-1, but for these 32 codes.
    constexpr std::u16string_view from_0x80 = u"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
    static_assert(from_0x80.size() == 32);
    std::string converted;
    for (const unsigned char byte : text)
        append_utf8(byte >= 0x80 && byte < 0xA0 ? from_0x80[byte - 0x80] : byte, converted);
    return converted;
}

void remove_stray_characters(std::string& text) {
    // Written so that it vectorises: it reads every byte of every model.
    unsigned char any_unusual = 0;
    for (const signed char c : text) any_unusual |= static_cast<unsigned char>((c <= 0) | (c == '\x1A') | (c == '\f'));
    if (any_unusual == 0) return;
    constexpr std::array<std::pair<std::string_view, std::string_view>, 9> replacements{{{"\0"sv, ""},
                                                                                         {"\x1A", ""},
                                                                                         {"\f", " "},
                                                                                         {"\uFEFF", ""},
                                                                                         {"\u200B", ""},
                                                                                         {"\u00A0", " "},
                                                                                         {"\u202F", " "},
                                                                                         {"\u3000", " "},
                                                                                         {"\u2212", "-"}}};
    std::string clean;
    for (std::string_view rest = text; !rest.empty();) {
        std::string_view line = rest.substr(0, std::min(rest.find_first_of("\r\n"), rest.size() - 1) + 1);
        rest.remove_prefix(line.size());
        // In another code page, the longer of these sequences are parts of a name.
        const auto last = is_utf8(line) ? replacements.end() : replacements.begin() + 3;
        while (!line.empty()) {
            const auto starts_line = [&](const auto& entry) { return line.starts_with(entry.first); };
            const auto found =
                line[0] >= ' ' && line[0] <= '~' ? last : std::find_if(replacements.begin(), last, starts_line);
            clean += found != last ? found->second : line.substr(0, 1);
            line.remove_prefix(found != last ? found->first.size() : 1);
        }
    }
    text = std::move(clean);
}

}  // namespace rastile::detail
