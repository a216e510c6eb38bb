#include "files/base64.hpp"

#include <array>
#include <cstdint>

namespace rastile::detail {
namespace {
constexpr std::string_view base64_digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
}

std::string to_base64(std::string_view bytes) {
    std::string text;
    for (std::size_t at = 0; at < bytes.size(); at += 3) {
        const std::string_view group = bytes.substr(at, 3);
        std::uint32_t bits = 0;
        for (std::size_t i = 0; i < 3; ++i)
            bits = bits << 8 | (i < group.size() ? static_cast<unsigned char>(group[i]) : 0);
        for (std::size_t i = 0; i < 4; ++i) text += i <= group.size() ? base64_digits[bits >> (18 - 6 * i) & 63] : '=';
    }
    return text;
}

std::optional<std::string> from_base64(std::string_view text) {
    constexpr std::uint8_t skipped = 64, invalid = 65;
    std::array<std::uint8_t, 256> values{};
    values.fill(invalid);
    for (std::size_t value = 0; value < base64_digits.size(); ++value)
        values[static_cast<unsigned char>(base64_digits[value])] = static_cast<std::uint8_t>(value);
    for (const unsigned char c : std::string_view("= \t\r\n")) values[c] = skipped;

    std::string bytes(text.size() * 3 / 4, '\0');
    std::size_t length = 0;
    unsigned bits = 0, bit_count = 0;
    for (const unsigned char c : text) {
        if (values[c] == invalid) return std::nullopt;
        if (values[c] == skipped) continue;
        bits = bits << 6 | values[c];
        if ((bit_count += 6) >= 8) bytes[length++] = static_cast<char>(bits >> (bit_count -= 8));
    }
    bytes.resize(length);
    return bytes;
}

}  // namespace rastile::detail
