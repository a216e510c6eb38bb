// A file is written under a temporary name and then renamed, so a failure leaves an earlier one whole.
#pragma once

#include <filesystem>
#include <string>

#include "rastile/renderer.hpp"

namespace rastile {

/// The bytes of a PNG file: RGB if the image is opaque, and otherwise RGBA.
RASTILE_API std::string encode_png(const Image& image);
RASTILE_API void write_png(const std::filesystem::path& path, const Image& image);

/// Writes a NumPy array of shape (height, width), or (height, width, channels) if there are several.
RASTILE_API void write_npy(const std::filesystem::path& path, const DataImage<float>& data);
RASTILE_API void write_npy(const std::filesystem::path& path, const DataImage<std::int32_t>& data);

/// An SVG document of every polygon edge and line, hidden or not, that lies exactly over the picture of the same
/// arguments. Of `options`, it uses the size, the viewport and `cull`.
RASTILE_API std::string encode_svg(const Scene& scene, const Camera& camera, const RenderOptions& options = {});

}  // namespace rastile
