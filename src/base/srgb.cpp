#include "base/srgb.hpp"

#include <algorithm>

#include "base/lazy.hpp"
#include "base/portable_math.hpp"

namespace rastile::detail {

double srgb_to_linear(double encoded) {
    if (!(encoded > 0)) return 0;
    if (encoded == 1) return 1;
    return encoded <= 0.04045 ? encoded / 12.92 : power((std::min(encoded, 1e6) + 0.055) / 1.055, 2.4);
}

glm::vec3 srgb_to_linear(const glm::vec3& encoded) {
    // Most colours began as bytes, and looking those up gives the same result much sooner.
    static constinit Lazy<std::array<float, 256>> once;
    const std::array<float, 256>& of_byte = once.get([] {
        std::array<float, 256> table{};
        for (int byte = 0; byte < 256; ++byte)
            table[byte] = static_cast<float>(srgb_to_linear(static_cast<float>(byte) / 255));
        return table;
    });
    const auto decode = [&](float value) {
        const int byte = value > 0 && value <= 1 ? static_cast<int>(value * 510 + 1) / 2 : 0;
        return static_cast<float>(byte) / 255 == value ? of_byte[byte] : static_cast<float>(srgb_to_linear(value));
    };
    return {decode(encoded.r), decode(encoded.g), decode(encoded.b)};
}

double linear_to_srgb(double linear) {
    if (!(linear > 0)) return 0;
    if (linear == 1) return 1;
    return linear <= 0.0031308 ? linear * 12.92 : 1.055 * power(std::min(linear, 1e30), 1 / 2.4) - 0.055;
}

glm::vec3 linear_to_srgb(const glm::vec3& linear) {
    return {linear_to_srgb(linear.r), linear_to_srgb(linear.g), linear_to_srgb(linear.b)};
}

const std::vector<std::uint16_t>& wide_srgb_table() {
    static constinit Lazy<std::vector<std::uint16_t>> table;
    return table.get([] {
        std::vector<std::uint16_t> made(65536);
        for (int value = 0; value < 65536; ++value)
            made[value] = static_cast<std::uint16_t>(std::lround(srgb_to_linear(value / 65535.0) * 65535));
        return made;
    });
}

const SrgbTables& srgb_tables() {
    static constinit Lazy<SrgbTables> tables;
    return tables.get([] {
        SrgbTables made{};
        for (int byte = 0; byte < 256; ++byte) {
            made.decode[byte] = static_cast<std::uint16_t>(std::lround(srgb_to_linear(byte / 255.0) * 65535));
        }
        made.encode.fill(255);
        long begin = 0;
        for (int byte = 0; byte < 255; ++byte) {
            // The entry that holds the halfway point rounds up, so that a grey of 0.5 comes out as 128.
            const long end = std::lround(srgb_to_linear((byte + 0.5) / 255) * linear_white);
            std::fill(made.encode.begin() + begin, made.encode.begin() + end, static_cast<std::uint8_t>(byte));
            begin = end;
        }
        for (int value = 0; value <= linear_white; ++value)
            made.round[value] = static_cast<std::uint8_t>((value * 255 + linear_white / 2) / linear_white);
        return made;
    });
}

}  // namespace rastile::detail
