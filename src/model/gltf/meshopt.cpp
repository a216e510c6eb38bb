// A compressed buffer view: its codec, and then its filter, from appendix B of KHR_meshopt_compression.
#include <numbers>

#include "base/fail.hpp"
#include "files/bytes.hpp"
#include "model/gltf/buffers.hpp"
#include "model/gltf/meshopt_codecs.hpp"
#include "rastile/limits.hpp"

namespace rastile::detail::gltf {
namespace {

template <class Component>
void unfilter_octahedral(char* element) {
    auto stored = read_little_endian<std::array<Component, 4>>(element);
    const double one = std::max<double>(stored[2], 1);
    glm::dvec3 unit(stored[0] / one, stored[1] / one, 0);
    unit.z = 1 - std::abs(unit.x) - std::abs(unit.y);
    for (int axis = 0; axis < 2; ++axis) unit[axis] -= std::copysign(std::min(unit.z, 0.0), unit[axis]);
    unit = unit_or_zero(unit) * double{std::numeric_limits<Component>::max()};
    for (int axis = 0; axis < 3; ++axis) stored[axis] = static_cast<Component>(std::lround(unit[axis]));
    std::memcpy(element, stored.data(), sizeof(stored));
}

void unfilter_quaternion(char* element) {
    auto stored = read_little_endian<std::array<std::int16_t, 4>>(element);
    const int largest = stored[3] & 3;
    const glm::dvec3 others = glm::dvec3(stored[0], stored[1], stored[2]) / ((stored[3] | 3) * std::numbers::sqrt2);
    const glm::dvec4 unit(std::sqrt(std::max(1 - glm::dot(others, others), 0.0)), glm::clamp(others, -1.0, 1.0));
    for (int k = 0; k < 4; ++k) stored[(largest + k) % 4] = static_cast<std::int16_t>(std::lround(unit[k] * 32767));
    std::memcpy(element, stored.data(), sizeof(stored));
}

void unfilter_exponential(char* element) {
    const auto stored = read_little_endian<std::int32_t>(element);
    const float value = std::ldexp(static_cast<float>(stored << 8 >> 8), stored >> 24);
    std::memcpy(element, &value, sizeof(value));
}

/// Luma, two chromas, and alpha under a bit that marks the precision.
template <class Component>
void unfilter_color(char* element) {
    using Signed = std::make_signed_t<Component>;
    auto stored = read_little_endian<std::array<Component, 4>>(element);
    const int one = (1 << std::bit_width(stored[3] | 1U)) - 1, alpha = stored[3] & one >> 1;
    const glm::ivec2 chroma(read_little_endian<Signed>(&stored[1]), read_little_endian<Signed>(&stored[2]));
    const int luma = stored[0], orange = chroma.x, green = chroma.y;
    const glm::ivec4 color(luma + orange - green, luma + green, luma - orange - green, alpha << 1 | (alpha & 1));
    const double scale = double{std::numeric_limits<Component>::max()} / one;
    for (int k = 0; k < 4; ++k) stored[k] = static_cast<Component>(std::lround(std::clamp(color[k], 0, one) * scale));
    std::memcpy(element, stored.data(), sizeof(stored));
}

}  // namespace

std::string decode_meshopt(const JsonNode& compression, std::string_view packed) {
    constexpr std::uint64_t greatest_ratio = 1024;  // of elements that are all alike
    const std::size_t count = compression.at("count").whole_number(limits::file_bytes);
    const std::size_t stride = compression.at("byteStride").whole_number(256);
    const std::string mode = compression.at("mode").text(), filter = compression.text("filter", "NONE");
    const bool is_index = stride == 2 || stride == 4;
    const bool fits_mode = mode == "ATTRIBUTES"
                               ? stride > 0 && stride % 4 == 0
                               : is_index && (mode == "INDICES" || (mode == "TRIANGLES" && count % 3 == 0));
    const bool fits_filter = filter == "NONE" ||
                             ((filter == "OCTAHEDRAL" || filter == "COLOR") && (stride == 4 || stride == 8)) ||
                             (filter == "QUATERNION" && stride == 8) || (filter == "EXPONENTIAL" && stride % 4 == 0);
    if (!fits_mode || !fits_filter) compression.fail("its mode, filter, count and stride do not go together");
    if (std::uint64_t{count} * stride > std::min<std::uint64_t>(greatest_ratio * packed.size(), limits::file_bytes))
        compression.fail(fmt::format("{} bytes cannot hold {} elements", packed.size(), count));

    std::string bytes(count * stride, '\0');
    const auto decode = mode == "ATTRIBUTES"  ? decode_meshopt_attributes
                        : mode == "TRIANGLES" ? decode_meshopt_triangles
                                              : decode_meshopt_indices;
    if (!decode(packed, stride, bytes)) compression.fail("the compressed data is damaged");
    const auto for_each_element = [&](std::size_t size, void (*unfilter)(char*)) {
        for (std::size_t offset = 0; offset < bytes.size(); offset += size) unfilter(&bytes[offset]);
    };
    if (filter == "EXPONENTIAL") for_each_element(4, unfilter_exponential);
    if (filter == "QUATERNION") for_each_element(stride, unfilter_quaternion);
    if (filter == "OCTAHEDRAL")
        for_each_element(stride, stride == 4 ? unfilter_octahedral<std::int8_t> : unfilter_octahedral<std::int16_t>);
    if (filter == "COLOR")
        for_each_element(stride, stride == 4 ? unfilter_color<std::uint8_t> : unfilter_color<std::uint16_t>);
    return bytes;
}

}  // namespace rastile::detail::gltf
