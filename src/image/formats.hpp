// The formats that a frame can be written in.
#pragma once

#include "rastile/write.hpp"

namespace rastile::detail {

enum class ImageFormat { png, jpeg, webp, exr };

/// By its extension. A name without one is a PNG's.
std::optional<ImageFormat> image_format_of(const std::filesystem::path& path);

std::string encode_image(ImageFormat format, const Frame& frame, const ImageOptions& options);
std::string encode_depth_png(const DataImage<float>& depth, double scale);

/// Whether a file in one of these formats ends as it must.
bool is_whole_image(std::string_view bytes);

}  // namespace rastile::detail
