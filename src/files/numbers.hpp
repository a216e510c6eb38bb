// Numbers in text, read alike whatever the locale or C library.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <glm/ext/vector_uint4_sized.hpp>
#include <optional>
#include <string_view>

#include "files/text.hpp"

namespace rastile::detail {

/// `digits` × 10^`exponent`. It is correctly rounded for up to 15 digits and an exponent within ±22 (Clinger, "How to
/// Read Floating Point Numbers Accurately"), and otherwise off by a few units in the last place.
inline double scale_by_ten(std::uint64_t digits, int exponent) {
    static constexpr std::array<double, 23> exact{1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                  1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                                  1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    constexpr int last = exact.size() - 1;
    auto value = static_cast<double>(digits);
    for (; exponent > last; exponent -= last) value *= exact[last];
    for (; exponent < -last; exponent += last) value /= exact[last];
    return exponent < 0 ? value / exact[-exponent] : value * exact[exponent];
}

/// Reads a sign, digits with at most one point, and an exponent. Returns where they end, or null if that is no number.
/// Some character that is no part of it must follow, as a string's final zero does.
inline const char* read_plain_number(const char* at, double& value) {
    constexpr std::uint64_t room_for_a_digit = 100'000'000'000'000'000;
    constexpr int beyond_any_double = 800;
    const bool is_negative = *at == '-';
    if (is_negative || *at == '+') ++at;
    if (!is_digit(*at) && !(*at == '.' && is_digit(at[1]))) return nullptr;

    std::uint64_t digits = 0;
    int exponent = 0;
    for (; is_digit(*at); ++at) {
        if (digits < room_for_a_digit) {
            digits = digits * 10 + (*at - '0');
        } else {
            exponent = std::min(exponent + 1, beyond_any_double);
        }
    }
    if (*at == '.') {
        for (++at; is_digit(*at); ++at) {
            if (digits >= room_for_a_digit || exponent < -beyond_any_double) continue;
            digits = digits * 10 + (*at - '0');
            --exponent;
        }
    }
    if (*at == 'e' || *at == 'E') {
        const int sign = *++at == '-' ? -1 : 1;
        if (*at == '-' || *at == '+') ++at;
        if (!is_digit(*at)) return nullptr;
        int written = 0;
        for (; is_digit(*at); ++at) written = std::min(written * 10 + (*at - '0'), beyond_any_double);
        exponent += sign * written;
    }
    value = is_negative ? -scale_by_ten(digits, exponent) : scale_by_ten(digits, exponent);
    return at;
}

/// A number in any spelling that exporters write: also with a decimal comma, a Fortran exponent, or as NaN or
/// infinity, which both give infinity.
std::optional<double> read_exported_number(std::string_view word);

/// A finite number, correctly rounded.
std::optional<double> parse_number(std::string_view text);
/// "#rgb", "#rrggbb" or "#rrggbbaa".
std::optional<glm::u8vec4> parse_color(std::string_view text);

}  // namespace rastile::detail
