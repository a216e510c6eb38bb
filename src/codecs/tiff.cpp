#include <array>
#include <cstdio>
#include <utility>

#include "files/text.hpp"
#include "image/codecs.hpp"
#include "image/decoders.hpp"

#include <tiffio.h>

namespace rastile::detail {
namespace {

void unpremultiply(Pixels& pixels) {
    const PixelFormat& format = pixels.format;
    const std::size_t size = format.is_wide ? 2 : 1;
    const std::uint32_t one = format.is_wide ? 65535 : 255;
    for (std::size_t pixel = 0; pixel < format.pixel_count(); ++pixel) {
        const auto value_of = [&](int channel) -> std::uint32_t {
            return format.read(pixels.row(0), pixel, channel) & one;
        };
        const std::uint32_t alpha = value_of(3);
        for (int channel = 0; alpha > 0 && channel < format.channels - 1; ++channel) {
            const std::uint32_t value = std::min((value_of(channel) * one + alpha / 2) / alpha, one);
            std::memcpy(&pixels.bytes[(pixel * format.channels + channel) * size], &value, size);
        }
    }
}

class TiffReader {
public:
    explicit TiffReader(std::string_view bytes) : bytes_(bytes) {
        const std::unique_ptr<TIFFOpenOptions, void (*)(TIFFOpenOptions*)> options(TIFFOpenOptionsAlloc(),
                                                                                   TIFFOpenOptionsFree);
        if (options == nullptr) throw std::bad_alloc();
        // Left alone, libtiff prints.
        const auto ignore = [](TIFF*, void*, const char*, const char*, va_list) { return 1; };
        TIFFOpenOptionsSetErrorHandlerExtR(options.get(), keep_complaint, this);
        TIFFOpenOptionsSetWarningHandlerExtR(options.get(), ignore, nullptr);
        TIFFOpenOptionsSetMaxSingleMemAlloc(options.get(), tmsize_t{1} << 30);
        const auto close = [](thandle_t) { return 0; };
        const auto size = [](thandle_t self) -> toff_t { return static_cast<TiffReader*>(self)->bytes_.size(); };
        file_.reset(TIFFClientOpenExt("", "rm", this, read, read, seek, close, size, nullptr, nullptr, options.get()));
        check(file_ != nullptr);
    }

    Pixels decode() {
        const auto width = field<std::uint32_t>(TIFFTAG_IMAGEWIDTH), height = field<std::uint32_t>(TIFFTAG_IMAGELENGTH);
        check_decodable_size(width, height);
        const int samples = field(TIFFTAG_SAMPLESPERPIXEL), bits = field(TIFFTAG_BITSPERSAMPLE),
                  colors = field(TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_RGB ? 3 : 1;
        const bool is_plain = (bits == 8 || bits == 16) && samples >= colors &&
                              field(TIFFTAG_SAMPLEFORMAT) == SAMPLEFORMAT_UINT &&
                              (colors == 3 || field(TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_MINISBLACK);
        const int extra = first_extra_sample();
        const bool has_alpha = samples > colors && extra != EXTRASAMPLE_UNSPECIFIED;
        Pixels pixels({static_cast<int>(width), static_cast<int>(height), is_plain ? colors + (has_alpha ? 1 : 0) : 4,
                       is_plain && bits == 16});
        if (is_plain) {
            read_blocks(samples, pixels);
            if (has_alpha && extra == EXTRASAMPLE_ASSOCALPHA) unpremultiply(pixels);
            const int orientation = field(TIFFTAG_ORIENTATION);
            if (orientation != ORIENTATION_TOPLEFT) return oriented(pixels, orientation);
            return pixels;
        }
        // libtiff converts every other layout, but to 8 bits and premultiplied.
        auto* words = reinterpret_cast<std::uint32_t*>(pixels.bytes.data());
        check(TIFFReadRGBAImageOriented(file_.get(), width, height, words, ORIENTATION_TOPLEFT, 1) == 1);
        unpremultiply(pixels);
        return pixels;
    }

private:
    /// What the first sample after the colour is.
    int first_extra_sample() const {
        std::uint16_t count = 0, *kinds = nullptr;
        TIFFGetFieldDefaulted(file_.get(), TIFFTAG_EXTRASAMPLES, &count, &kinds);
        return count > 0 ? kinds[0] : EXTRASAMPLE_UNASSALPHA;
    }

    /// A block is a tile or a strip, of all samples or of one.
    void read_blocks(int samples, Pixels& pixels) const {
        TIFF* file = file_.get();
        const PixelFormat& format = pixels.format;
        const bool is_tiled = TIFFIsTiled(file) != 0, is_planar = field(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE;
        const std::size_t width = format.width, height = format.height, size = format.is_wide ? 2 : 1;
        const std::size_t columns = is_tiled ? field<std::uint32_t>(TIFFTAG_TILEWIDTH) : width;
        const std::size_t rows = is_tiled ? field<std::uint32_t>(TIFFTAG_TILELENGTH)
                                          : std::min<std::size_t>(field<std::uint32_t>(TIFFTAG_ROWSPERSTRIP), height);
        const std::size_t stored = size * (is_planar ? 1 : samples), kept = size * (is_planar ? 1 : format.channels);
        const std::size_t block_bytes = is_tiled ? TIFFTileSize64(file) : TIFFStripSize64(file);
        check(block_bytes > 0 && block_bytes == columns * rows * stored &&
              block_bytes <= 16 * pixels.bytes.size() + (1 << 24));
        Buffer<std::uint8_t> block(block_bytes);
        const auto copy_block = [&](std::size_t left, std::size_t top, std::uint16_t plane) {
            const std::size_t used_rows = std::min(rows, height - top);
            const tmsize_t got = is_tiled
                                     ? TIFFReadTile(file, block.data(), left, top, 0, plane)
                                     : TIFFReadEncodedStrip(file, TIFFComputeStrip(file, top, plane), block.data(), -1);
            check(std::cmp_greater_equal(got, used_rows * columns * stored));
            for (std::size_t y = 0; y < used_rows; ++y) {
                std::uint8_t* out = pixels.row(static_cast<int>(top + y)) + size * (left * format.channels + plane);
                for (std::size_t x = 0; x < std::min(columns, width - left); ++x)
                    std::copy_n(&block[(y * columns + x) * stored], kept, out + x * size * format.channels);
            }
        };
        for (int plane = 0; plane < (is_planar ? format.channels : 1); ++plane) {
            for (std::size_t top = 0; top < height; top += rows) {
                for (std::size_t left = 0; left < width; left += columns) copy_block(left, top, plane);
            }
        }
    }

    void check(bool succeeded) const {
        if (succeeded) return;
        fail("the image is damaged, or a kind of TIFF that libtiff cannot read ({})",
             complaint_[0] != '\0' ? printable(complaint_.data()) : "unknown cause");
    }

    [[gnu::format(printf, 4, 0)]] static int keep_complaint(TIFF* /*file*/, void* self, const char* /*module*/,
                                                            const char* format, va_list arguments) {
        auto& complaint = static_cast<TiffReader*>(self)->complaint_;
        std::vsnprintf(complaint.data(), complaint.size(), format, arguments);
        return 1;
    }

    template <class T = std::uint16_t>
    T field(std::uint32_t tag) const {
        T value = 0;
        TIFFGetFieldDefaulted(file_.get(), tag, &value);
        return value;
    }

    static tmsize_t read(thandle_t self, void* to, tmsize_t count) {
        auto& reader = *static_cast<TiffReader*>(self);
        if (reader.position_ > reader.bytes_.size()) return 0;
        const std::size_t copied = reader.bytes_.copy(static_cast<char*>(to), count, reader.position_);
        reader.position_ += copied;
        return static_cast<tmsize_t>(copied);
    }

    static toff_t seek(thandle_t self, toff_t offset, int from) {
        auto& reader = *static_cast<TiffReader*>(self);
        return reader.position_ = offset + (from == SEEK_CUR   ? reader.position_
                                            : from == SEEK_END ? reader.bytes_.size()
                                                               : 0);
    }

    std::string_view bytes_;
    toff_t position_ = 0;
    std::array<char, 256> complaint_{};
    std::unique_ptr<TIFF, void (*)(TIFF*)> file_{nullptr, TIFFClose};
};

}  // namespace

const TiffCodec rastile_tiff{.decode = [](std::string_view bytes) { return TiffReader(bytes).decode(); }};

}  // namespace rastile::detail
