#pragma once

#include <glm/vec2.hpp>
#include <optional>
#include <string_view>

#include "rastile/image.hpp"

namespace rastile::detail {

/// Throws if the header claims a size past the limit. `what` names the image.
void check_claimed_size(std::string_view bytes, std::string_view what);

bool has_16_bits(std::string_view bytes);
/// RGBA at all 16 bits, in levels of 255.
DataImage<float> decode_16_bit_image(std::string_view bytes);

bool is_opaque(const Image& image);

/// A picture of data: near depths are bright, normals are (N + 1)/2, and each ID has a colour of its own.
Image visualize(const DataImage<float>& depth_or_normals);
Image visualize(const DataImage<std::int32_t>& ids);

}  // namespace rastile::detail
