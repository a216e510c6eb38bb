// Through libjpeg-turbo, whose default transform and upsampling give the same bytes on every CPU.
#include <csetjmp>
#include <cstdio>

#include "image/decoders.hpp"

// It needs FILE to be declared first.
#include <jpeglib.h>

namespace rastile::detail {
namespace {

class JpegReader {
public:
    explicit JpegReader(std::string_view bytes) : bytes_(bytes) {
        info_.err = jpeg_std_error(&errors_);
        info_.client_data = this;
        errors_.error_exit = give_up;
        // After a warning, the pixels are a guess.
        errors_.emit_message = [](j_common_ptr info, int level) {
            if (level < 0) give_up(info);
        };
    }
    JpegReader(const JpegReader&) = delete;
    JpegReader& operator=(const JpegReader&) = delete;
    ~JpegReader() { jpeg_destroy_decompress(&info_); }

    std::optional<PixelFormat> read_header() {
        const bool has_header = attempt([&] {
            jpeg_create_decompress(&info_);
            jpeg_mem_src(&info_, reinterpret_cast<const unsigned char*>(bytes_.data()), bytes_.size());
            jpeg_read_header(&info_, TRUE);
        });
        if (!has_header || (info_.out_color_space != JCS_RGB && info_.out_color_space != JCS_GRAYSCALE))
            return std::nullopt;
        check_decodable_size(info_.image_width, info_.image_height);
        return PixelFormat{static_cast<int>(info_.image_width), static_cast<int>(info_.image_height),
                           info_.num_components};
    }

    bool read_rows(RowSink sink) {
        const std::optional<PixelFormat> format = read_header();
        if (!format || !attempt([&] { jpeg_start_decompress(&info_); })) return false;
        Pixels strip({format->width, strip_rows, format->channels});
        std::array<JSAMPROW, strip_rows> rows{};
        for (int i = 0; i < strip_rows; ++i) rows[i] = strip.row(i);
        for (int y = 0; y < format->height;) {
            if (!attempt([&] { jpeg_read_scanlines(&info_, rows.data(), strip_rows); })) return false;
            for (int i = 0; y < static_cast<int>(info_.output_scanline); ++i) sink(y++, rows[i]);
        }
        return attempt([&] { jpeg_finish_decompress(&info_); });
    }

    std::array<char, JMSG_LENGTH_MAX> complaint{};

private:
    static constexpr int strip_rows = 4;

    /// libjpeg reports a fault by jumping out, so `call` must own nothing.
    template <class Call>
    bool attempt(const Call& call) {
        if (setjmp(escape_) != 0) return false;
        call();
        return true;
    }

    [[noreturn]] static void give_up(j_common_ptr info) {
        auto& reader = *static_cast<JpegReader*>(info->client_data);
        info->err->format_message(info, reader.complaint.data());
        std::longjmp(reader.escape_, 1);
    }

    std::string_view bytes_;
    jpeg_decompress_struct info_{};
    jpeg_error_mgr errors_{};
    std::jmp_buf escape_{};
};

}  // namespace

std::optional<PixelFormat> jpeg_format(std::string_view bytes) { return JpegReader(bytes).read_header(); }

bool stream_jpeg(std::string_view bytes, RowSink sink, std::string* flaw) {
    JpegReader reader(bytes);
    if (reader.read_rows(sink)) return true;
    if (flaw != nullptr) *flaw = reader.complaint.data();
    return false;
}

}  // namespace rastile::detail
