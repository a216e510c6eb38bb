// Through libjpeg-turbo, whose default transform and upsampling give the same bytes on every CPU.
#include <csetjmp>
#include <cstdio>

#include "files/bytes.hpp"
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

/// Moves past the next 0xFF and any that pad it, and takes the byte after them (ITU T.81, section B.1.1.2).
std::optional<std::uint8_t> take_jpeg_marker(std::string_view& bytes) {
    const std::size_t at = bytes.find_first_not_of('\xFF', bytes.find('\xFF'));
    if (at == std::string_view::npos) return std::nullopt;
    const auto marker = static_cast<std::uint8_t>(bytes[at]);
    bytes.remove_prefix(at + 1);
    return marker;
}

}  // namespace

bool walk_jpeg(std::string_view bytes, FunctionRef<void(std::uint8_t, std::string_view)> visit) {
    constexpr std::uint8_t first_segment = 0xC0, start_of_image = 0xD8;
    if (!bytes.starts_with('\xFF') || take_jpeg_marker(bytes) != start_of_image) return false;
    while (const std::optional<std::uint8_t> marker = take_jpeg_marker(bytes)) {
        if (*marker == JPEG_EOI) return false;
        // A segment is passed over whole, since it may hold a thumbnail with an end mark of its own.
        const bool has_length = *marker >= first_segment && (*marker < JPEG_RST0 || *marker > start_of_image);
        if (!has_length || bytes.size() < 2) continue;
        visit(*marker, bytes);
        bytes.remove_prefix(std::min<std::size_t>(read_big_endian<std::uint16_t>(bytes.data()), bytes.size()));
    }
    return true;
}

bool is_jpeg(std::string_view bytes) { return bytes.starts_with("\xFF\xD8"); }

bool is_cut_jpeg(std::string_view bytes) {
    return walk_jpeg(bytes, [](std::uint8_t /*marker*/, std::string_view /*rest*/) {});
}

void check_jpeg_tables(std::string_view bytes) {
    constexpr std::uint8_t huffman_tables = 0xC4;
    constexpr std::size_t code_lengths = 16, most_codes = 256;
    walk_jpeg(bytes, [&](std::uint8_t marker, std::string_view rest) {
        if (marker != huffman_tables) return;
        const std::size_t end = std::min<std::size_t>(read_big_endian<std::uint16_t>(rest.data()), rest.size());
        for (std::size_t at = 2; at < end;) {
            std::size_t codes = 0;
            for (const char count : rest.substr(at + 1, code_lengths)) codes += static_cast<std::uint8_t>(count);
            if (codes > most_codes) fail("the image is damaged (a Huffman table has {} codes)", codes);
            at += 1 + code_lengths + codes;
        }
    });
}

std::optional<PixelFormat> jpeg_format(std::string_view bytes) { return JpegReader(bytes).read_header(); }

bool stream_jpeg(std::string_view bytes, RowSink sink, std::string* flaw) {
    JpegReader reader(bytes);
    if (reader.read_rows(sink)) return true;
    if (flaw != nullptr) *flaw = reader.complaint.data();
    return false;
}

}  // namespace rastile::detail
