#include "model/texture_channels.hpp"

#include "base/portable_math.hpp"

namespace rastile::detail {
namespace {

void pick_from_row(const PixelFormat& format, const std::uint8_t* row, char channel, int copies, std::uint8_t* out) {
    const std::size_t named = format.channels < 3 && channel != 'm' ? 0 : std::string_view("rgbm").find(channel);
    const int unused_bits = format.is_wide ? 0 : 8;
    for (int x = 0; x < format.width; ++x) {
        const auto read = [&](std::size_t index) {
            return format.read(row, x, static_cast<int>(index)) >> unused_bits;
        };
        const int value = named < 4 ? read(named) : (54 * read(0) + 183 * read(1) + 19 * read(2)) >> 8;
        for (int copy = 0; copy < copies; ++copy) {
            *out++ = static_cast<std::uint8_t>(value);
            if (format.is_wide) *out++ = static_cast<std::uint8_t>(value >> 8);
        }
    }
}

}  // namespace

PixelSource hold(const PixelSource& source) {
    if (source.held) return source;
    Pixels pixels(source.format);
    source.for_each_row([&](int y, const std::uint8_t* row) { std::copy_n(row, pixels.stride, pixels.row(y)); });
    PixelSource held = PixelSource::holding(std::move(pixels));
    held.decode_finest = source.decode_finest;
    return held;
}

PixelSource pick_channel(const PixelSource& source, char channel, bool as_alpha) {
    if (source.format.channels == 1 && channel != 'm' && !as_alpha) return source;
    PixelSource picked{source.format};
    picked.format.channels = as_alpha ? 2 : 1;
    const auto picking = [&](std::function<void(RowSink)> rows) {
        return [rows = std::move(rows), from = source.format, to = picked.format, channel](RowSink sink) {
            std::vector<std::uint8_t> out(to.row_bytes());
            rows([&](int y, const std::uint8_t* row) {
                pick_from_row(from, row, channel, to.channels, out.data());
                sink(y, out.data());
            });
        };
    };
    picked.decode = picking([source](RowSink sink) { source.for_each_row(sink); });
    if (source.decode_finest) picked.decode_finest = picking(source.decode_finest);
    return source.held ? hold(picked) : picked;
}

bool looks_like_normal_map(const PixelSource& source) {
    // Most texels of a normal map are unit vectors that point out of the surface. No grey but one is such a vector.
    const PixelFormat& format = source.format;
    const int step = format.pixel_count() > 1 << 18 ? 5 : 1;
    std::size_t seen = 0, normals = 0, coloured = 0;
    source.for_each_row([&](int y, const std::uint8_t* row) {
        for (int x = 0; y % step == 0 && x < format.width; x += step, ++seen) {
            const glm::ivec3 pixel =
                glm::ivec3(format.read(row, x, 0), format.read(row, x, 1), format.read(row, x, 2)) >> 8;
            const glm::vec3 normal = glm::vec3(pixel) / 127.5F - 1.0F;
            const int spread = std::max({pixel.r, pixel.g, pixel.b}) - std::min({pixel.r, pixel.g, pixel.b});
            normals += pixel.b > 140 && std::abs(glm::dot(normal, normal) - 1) < 0.5F && spread > 0;
            coloured += spread > 16;
        }
    });
    // An atlas may leave much of itself black.
    return normals * 10 > seen && normals * 10 > coloured * 7;
}

PixelSource normals_from_heights(const PixelSource& source, char channel) {
    // Slopes magnify rounding, so they take the decoder of the finest level.
    const PixelSource finest = source.decode_finest ? PixelSource{source.format, {}, source.decode_finest} : source;
    const std::shared_ptr<const Pixels> heights = hold(pick_channel(finest, channel, false)).held;
    const PixelFormat format = heights->format;
    const auto make_rows = [heights, format](RowSink sink) {
        const glm::dvec2 steepness = glm::dvec2(format.width, format.height) / (50.0 * 255 * 2);
        const auto height = [&](int x, int y) {
            return format.read(heights->row((y + format.height) % format.height), (x + format.width) % format.width, 0);
        };
        std::vector<std::uint8_t> row(std::size_t{3} * format.width);
        for (int y = 0; y < format.height; ++y) {
            for (int x = 0; x < format.width; ++x) {
                const glm::dvec2 fall(height(x - 1, y) - height(x + 1, y), height(x, y + 1) - height(x, y - 1));
                const glm::dvec3 levels = unit_or_zero({fall / 257.0 * steepness, 1}) * 127.0 + 128.5;
                for (int axis = 0; axis < 3; ++axis) row[3 * x + axis] = static_cast<std::uint8_t>(levels[axis]);
            }
            sink(y, row.data());
        }
    };
    return {{format.width, format.height, 3}, {}, make_rows};
}

}  // namespace rastile::detail
