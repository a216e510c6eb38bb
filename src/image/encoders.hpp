#pragma once

#include <string>

#include "rastile/image.hpp"

namespace rastile::detail {

bool is_opaque(const Image& image);

/// One, three or four channels, as they are. Only a picture is marked as sRGB.
std::string encode_wide_png(const DataImage<std::uint16_t>& image);

/// `quality` runs from 1 to 100. JPEG has no alpha, so the picture is laid over white.
std::string encode_jpeg(const Image& image, int quality);

/// A picture of data: near depths are bright, normals are (N + 1)/2, and each ID has a colour of its own.
Image visualize(const DataImage<float>& depth_or_normals);
Image visualize(const DataImage<std::int32_t>& ids);
/// A triangle's three corners are red, green and blue.
Image visualize_weights(const DataImage<float>& barycentrics);

}  // namespace rastile::detail
