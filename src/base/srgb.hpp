#pragma once

#include <array>
#include <cstdint>
#include <glm/vec3.hpp>
#include <vector>

namespace rastile::detail {

/// Values above 1 follow the same curve. Negative values and NaN give 0.
double srgb_to_linear(double encoded);
glm::vec3 srgb_to_linear(const glm::vec3& encoded);
double linear_to_srgb(double linear);
glm::vec3 linear_to_srgb(const glm::vec3& linear);

/// Shaded colours are rounded to whole numbers from 0 to this. Sums of those do not depend on their order.
inline constexpr int linear_white = (1 << 14) - 1;

struct SrgbTables {
    std::array<std::uint16_t, 256> decode;              ///< A byte, to linear light from 0 to 65535.
    std::array<std::uint8_t, linear_white + 1> encode;  ///< Linear light, to the nearest byte.
    std::array<std::uint8_t, linear_white + 1> round;   ///< The same for values that are sRGB levels already.

    const std::uint8_t* to_bytes(bool are_levels) const { return are_levels ? round.data() : encode.data(); }
};
const SrgbTables& srgb_tables();
/// Like `SrgbTables::decode`, for 16 bits.
const std::vector<std::uint16_t>& wide_srgb_table();

}  // namespace rastile::detail
