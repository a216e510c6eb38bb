#include <array>
#include <cstdio>

#include "base/optional_libraries.hpp"
#include "files/text.hpp"
#include "image/decoders.hpp"

#if RASTILE_HAS_TIFF
#include <tiffio.h>
#endif

namespace rastile::detail {

bool is_tiff(std::string_view bytes) {
    using namespace std::string_view_literals;
    return bytes.starts_with("II*\0"sv) || bytes.starts_with("MM\0*"sv) || bytes.starts_with("II+\0"sv) ||
           bytes.starts_with("MM\0+"sv);
}

#if RASTILE_HAS_TIFF

namespace {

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
        const int channels = field(TIFFTAG_SAMPLESPERPIXEL), bits = field(TIFFTAG_BITSPERSAMPLE);
        const bool is_plain =
            (bits == 8 || bits == 16) && channels >= 1 && channels <= 4 && TIFFIsTiled(file_.get()) == 0 &&
            field(TIFFTAG_PHOTOMETRIC) == (channels < 3 ? PHOTOMETRIC_MINISBLACK : PHOTOMETRIC_RGB) &&
            field(TIFFTAG_SAMPLEFORMAT) == SAMPLEFORMAT_UINT && field(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_CONTIG &&
            field(TIFFTAG_ORIENTATION) == ORIENTATION_TOPLEFT;
        Pixels pixels(
            {static_cast<int>(width), static_cast<int>(height), is_plain ? channels : 4, is_plain && bits == 16});
        if (is_plain) {
            check(TIFFScanlineSize64(file_.get()) == pixels.stride);
            for (std::uint32_t y = 0; y < height; ++y)
                check(TIFFReadScanline(file_.get(), pixels.row(static_cast<int>(y)), y, 0) == 1);
            return pixels;
        }
        // libtiff converts every other layout, but to 8 bits and premultiplied.
        auto* words = reinterpret_cast<std::uint32_t*>(pixels.bytes.data());
        check(TIFFReadRGBAImageOriented(file_.get(), width, height, words, ORIENTATION_TOPLEFT, 1) == 1);
        for (std::size_t i = 0; i < pixels.bytes.size(); ++i) {
            const int alpha = pixels.bytes[i | 3];
            if (i % 4 < 3 && alpha > 0) pixels.bytes[i] = std::min((pixels.bytes[i] * 255 + alpha / 2) / alpha, 255);
        }
        return pixels;
    }

private:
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

Pixels decode_tiff(std::string_view bytes) { return TiffReader(bytes).decode(); }

#else

Pixels decode_tiff(std::string_view /*bytes*/) { fail_for_want_of("TIFF", "libtiff-dev"); }

#endif

}  // namespace rastile::detail
