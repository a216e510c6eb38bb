#pragma once

#include <cstddef>
#include <cstdint>
#include <glm/ext/vector_uint4_sized.hpp>
#include <vector>

#include "rastile/api.hpp"

namespace rastile {

/// A rectangle of whole pixels. Row 0 is the top.
struct PixelRect {
    int x = 0, y = 0, width = 0, height = 0;

    bool empty() const { return width <= 0 || height <= 0; }
    bool operator==(const PixelRect&) const = default;
};

/// Pixels that someone else owns: four bytes each (sRGB red, green, blue, straight alpha), top row first.
struct ImageView {
    std::uint8_t* pixels = nullptr;
    int width = 0, height = 0;
    std::ptrdiff_t stride = 0;  ///< Bytes from a row to the one below it; negative for a bottom-up buffer.
};

/// Four bytes a pixel (sRGB red, green, blue, straight alpha), top row first, with no gaps.
struct RASTILE_API Image {
    int width = 0, height = 0;
    std::vector<std::uint8_t> pixels;

    Image() = default;
    /// Transparent black. Throws unless both sides are from 1 to `limits::image_side`.
    Image(int columns, int rows);

    /// The pixel in column `x` and row `y`, which must lie inside the image.
    glm::u8vec4 at(int x, int y) const;
    void set(int x, int y, glm::u8vec4 color);
    ImageView view() { return {pixels.data(), width, height, std::ptrdiff_t{4} * width}; }
    bool operator==(const Image&) const = default;
};

/// Numbers for each pixel, in NumPy's order: (height, width, channels).
template <class T>
struct DataImage {
    int width = 0, height = 0, channels = 1;
    std::vector<T> values;

    /// The pixel and channel must lie inside the image.
    T at(int x, int y, int channel = 0) const {
        const auto index = (std::ptrdiff_t{y} * width + x) * channels + channel;
        return values[static_cast<std::size_t>(index)];
    }
    bool operator==(const DataImage&) const = default;
};

}  // namespace rastile
