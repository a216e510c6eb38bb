// One file for each image format. Every function here throws if the image is damaged or past the limits.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/fail.hpp"
#include "rastile/texture.hpp"
#include "texture/pixels.hpp"

namespace rastile::detail {

/// Thrown for an image that claims to be too large, which is never worked around.
class ImageTooLarge : public Error {
public:
    using Error::Error;
};

/// A long, narrow image may pass `limits::image_side`, and is then reduced as a texture.
void check_decodable_size(long long width, long long height);

/// Any format, known by content. A fault that did not stop the decoding is described in `flaw`.
/// Floats become bytes of `space`.
Pixels decode_pixels(std::string_view bytes, std::string* flaw = nullptr, ColorSpace space = ColorSpace::srgb);
Image to_image(const Pixels& pixels);
/// Stands them up by an orientation of TIFF and EXIF, from 1 to 8. Any other changes nothing.
Pixels oriented(const Pixels& pixels, int orientation);

/// Whether it is a PNG or JPEG whose rows can be decoded one at a time, and if so, their format.
std::optional<PixelFormat> streamed_format(std::string_view bytes);
/// For those. Returns false, perhaps after some rows, if it meets something unusual that `decode_pixels` must judge.
bool stream_pixels(std::string_view bytes, RowSink sink, std::string* flaw = nullptr);

/// Whether it is a GIF or PNG of several frames, of which only the first is decoded.
bool is_animated(std::string_view bytes);

/// PNG, JPEG, TGA, BMP or GIF. It is slow, but takes many files that are not quite valid.
Pixels decode_with_stb(std::string_view bytes);

bool is_png(std::string_view bytes);
/// Whether it starts as a PNG, but one of its chunks runs past its end.
bool is_cut_png(std::string_view bytes);
/// Nothing for an interlaced or unusual file.
std::optional<PixelFormat> png_format(std::string_view bytes);
/// For a PNG that stops after a whole chunk of pixels: the same, with the end that it lacks.
std::optional<std::string> closed_png(std::string_view bytes);
std::optional<Pixels> decode_png(std::string_view bytes, std::string* flaw);
bool stream_png(std::string_view bytes, RowSink sink, std::string* flaw);

bool is_jpeg(std::string_view bytes);
/// Calls `visit` with each segment's marker, and all that follows it. Returns whether it is a JPEG with no end mark.
bool walk_jpeg(std::string_view bytes, FunctionRef<void(std::uint8_t, std::string_view)> visit);
/// Whether it starts as a JPEG, but stops before its end mark.
bool is_cut_jpeg(std::string_view bytes);
/// Throws for a JPEG with a Huffman table that is too large, which stb_image before 2.28 writes past its memory.
void check_jpeg_tables(std::string_view bytes);
/// Nothing for a CMYK or unusual file.
std::optional<PixelFormat> jpeg_format(std::string_view bytes);
bool stream_jpeg(std::string_view bytes, RowSink sink, std::string* flaw);

// Their decoders are in codecs.hpp.
bool is_webp(std::string_view bytes);
bool is_tiff(std::string_view bytes);
bool is_exr(std::string_view bytes);

bool is_ktx2(std::string_view bytes);
/// The finest level of its first picture.
/// What such a file says of its channels or rows, and decoding ignores; empty if nothing.
std::string unread_ktx2_layout(std::string_view bytes);
Pixels decode_ktx2(std::string_view bytes);

bool is_radiance(std::string_view bytes);
/// Linear RGBA.
DataImage<float> decode_radiance(std::string_view bytes);
/// Linear, premultiplied RGBA as sRGB with straight alpha, or as they are, cut off at white.
Pixels to_wide_pixels(const DataImage<float>& linear, ColorSpace space = ColorSpace::srgb);

}  // namespace rastile::detail
