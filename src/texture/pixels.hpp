// Images as decoders give them: with as many channels and bits as the file has.
#pragma once

#include <cstdint>
#include <cstring>
#include <functional>
#include <memory>

#include "base/buffer.hpp"
#include "base/parallel.hpp"

namespace rastile::detail {

struct PixelFormat {
    int width = 0, height = 0;
    int channels = 4;      ///< Grey; grey and alpha; RGB; or RGBA.
    bool is_wide = false;  ///< 16 bits a channel, in this machine's byte order.

    std::size_t pixel_count() const { return std::size_t{1} * width * height; }
    std::size_t row_bytes() const { return std::size_t{1} * width * channels * (is_wide ? 2 : 1); }
    bool has_alpha() const { return channels % 2 == 0; }

    /// Red, green, blue or alpha (0 to 3) of pixel `x` in a row, from 0 to 65535.
    std::uint16_t read(const std::uint8_t* row, std::size_t x, int channel) const {
        if (channel == 3 && !has_alpha()) return 65535;
        const std::size_t index = x * channels + (channel == 3 ? channels - 1 : channels < 3 ? 0 : channel);
        if (!is_wide) return static_cast<std::uint16_t>(row[index] * 257);
        std::uint16_t value = 0;
        std::memcpy(&value, row + 2 * index, 2);
        return value;
    }
};

/// Gets each row in turn, from row 0 at the top. The bytes last only for the call.
using RowSink = FunctionRef<void(int, const std::uint8_t*)>;

struct Pixels {
    Pixels() = default;
    explicit Pixels(const PixelFormat& shape)
        : format(shape), stride(shape.row_bytes()), bytes(stride * shape.height) {}

    std::uint8_t* row(int y) { return bytes.data() + first + y * stride; }
    const std::uint8_t* row(int y) const { return bytes.data() + first + y * stride; }
    void for_each_row(RowSink sink) const {
        for (int y = 0; y < format.height; ++y) sink(y, row(y));
    }

    PixelFormat format;
    std::size_t first = 0, stride = 0;
    Buffer<std::uint8_t> bytes;
};

/// Where a texture's pixels can be had, as often as they are needed and from any thread.
struct PixelSource {
    PixelFormat format;
    std::shared_ptr<const Pixels> held{};  ///< If they are in memory.
    /// Otherwise this decodes them again. It throws if it cannot.
    std::function<void(RowSink)> decode{};
    /// If set, the finest level comes from this decoder instead.
    std::function<void(RowSink)> decode_finest{};

    static PixelSource holding(Pixels pixels) {
        return {pixels.format, std::make_shared<const Pixels>(std::move(pixels))};
    }
    void for_each_row(RowSink sink) const { held ? held->for_each_row(sink) : decode(sink); }
};

}  // namespace rastile::detail
