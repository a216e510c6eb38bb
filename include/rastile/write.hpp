// A file takes its name only once it is complete, so a failure leaves an earlier one whole.
#pragma once

#include <filesystem>
#include <string>

#include "rastile/renderer.hpp"

namespace rastile {

/// The bytes of a PNG file: RGB if the image is opaque, and otherwise RGBA.
RASTILE_API std::string encode_png(const Image& image);
RASTILE_API void write_png(const std::filesystem::path& path, const Image& image);

struct ImageOptions {
    int quality = 90;   ///< Of JPEG and WebP, from 1 to 100. WebP at 100 is lossless.
    int bit_depth = 8;  ///< Of PNG: 8 or 16.
};

/// Writes a frame's colour as .png, .jpg, .webp or .exr, by the name's extension.
/// EXR and 16-bit PNG need its `float_color`. For EXR, draw it with no tone map.
RASTILE_API void write_image(const std::filesystem::path& path, const Frame& frame, const ImageOptions& options = {});
/// Writes round(depth × `scale`) as 16-bit grey, and 0 where that does not fit.
RASTILE_API void write_depth_png(const std::filesystem::path& path, const DataImage<float>& depth, double scale);

/// Writes a NumPy array of shape (height, width), or (height, width, channels) if there are several.
RASTILE_API void write_npy(const std::filesystem::path& path, const DataImage<float>& data);
RASTILE_API void write_npy(const std::filesystem::path& path, const DataImage<std::int32_t>& data);

/// An SVG document of every polygon edge and line, hidden or not, that lies exactly over the picture of the same
/// arguments. Of `options`, it uses the size, the viewport and `cull`.
RASTILE_API std::string encode_svg(const Scene& scene, const Camera& camera, const RenderOptions& options = {});

}  // namespace rastile
