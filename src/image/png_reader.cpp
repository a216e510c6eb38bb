// Reads ordinary PNG files quickly. It gives up on anything else, which stb_image then judges.
#include "files/bytes.hpp"
#include "files/inflate.hpp"
#include "files/text.hpp"
#include "image/decoders.hpp"
#include "image/png_filters.hpp"
#include "simd/dispatch.hpp"

namespace rastile::detail {
namespace {

constexpr std::string_view png_signature = "\x89PNG\r\n\x1A\n";
/// That is quicker, but needs room for the whole image.
constexpr std::size_t most_inflated_at_once = 96 << 20;

class PngReader {
public:
    /// With `flaw`, it also checks the checksums.
    PngReader(std::string_view bytes, std::string* flaw) : flaw_(flaw) { is_ordinary_ = read_chunks(bytes) && plan(); }

    std::optional<PixelFormat> format() const { return is_ordinary_ ? std::optional(format_) : std::nullopt; }

    std::optional<Pixels> decode() {
        if (!is_ordinary_) return std::nullopt;
        if (is_plain()) {
            Pixels pixels;
            if (!inflate_at_once(pixels, [](int /*y*/, const std::uint8_t* /*row*/) {})) return std::nullopt;
            return pixels;
        }
        Pixels pixels(format_);
        const auto keep = [&](int y, const std::uint8_t* row) { std::copy_n(row, pixels.stride, pixels.row(y)); };
        return stream(keep) ? std::optional(std::move(pixels)) : std::nullopt;
    }

    bool stream(RowSink sink) {
        if (!is_ordinary_) return false;
        Buffer<std::uint8_t> expanded(format_.row_bytes());
        const auto pass_on = [&](int y, const std::uint8_t* row) {
            sink(y, is_plain() ? row : expand(row, expanded.data()));
        };
        Pixels stored;
        return inflated_size() > most_inflated_at_once ? inflate_by_rows(pass_on) : inflate_at_once(stored, pass_on);
    }

private:
    enum ColorType { grey = 0, rgb = 2, indexed = 3, grey_alpha = 4, rgba = 6 };

    bool read_chunks(std::string_view bytes) {
        constexpr std::size_t frame = 12;  // a chunk's length, type and checksum
        bool is_known = true;
        for (bytes.remove_prefix(png_signature.size()); bytes.size() >= frame;) {
            const std::size_t length = read_big_endian<std::uint32_t>(bytes.data());
            const std::string_view type = bytes.substr(4, 4), data = bytes.substr(8, length);
            if (type == "IHDR" && data.size() == 13) {
                header_ = data;
                check_decodable_size(read_big_endian<std::uint32_t>(&data[0]),
                                     read_big_endian<std::uint32_t>(&data[4]));
            }
            if (length > bytes.size() - frame) return false;
            if (flaw_ != nullptr &&
                crc_of({type.data(), length + 4}) != read_big_endian<std::uint32_t>(&bytes[8 + length]))
                *flaw_ = fmt::format("the checksum of its {} chunk is wrong", printable(type));
            if (type == "IEND") return is_known;
            if (type == "PLTE") palette_ = data;
            if (type == "tRNS") transparency_ = data;
            if (type == "IDAT") packed_.push_back(data);
            // A capital first letter marks a chunk that a reader must understand.
            is_known &= type[0] >= 'a' || type == "IHDR" || type == "PLTE" || type == "IDAT";
            bytes.remove_prefix(frame + length);
        }
        return false;
    }

    bool plan() {
        using namespace std::string_view_literals;
        if (header_.empty() || packed_.empty() || header_.substr(10) != "\0\0\0"sv) return false;
        depth_ = static_cast<std::uint8_t>(header_[8]);
        type_ = static_cast<std::uint8_t>(header_[9]);
        stored_channels_ = type_ == rgba ? 4 : type_ == rgb ? 3 : type_ == grey_alpha ? 2 : 1;
        const bool is_narrow = depth_ == 1 || depth_ == 2 || depth_ == 4;
        const bool has_known_type = stored_channels_ > 1 || type_ == grey || type_ == indexed;
        if (!has_known_type ||
            !(depth_ == 8 || (depth_ == 16 && type_ != indexed) || (is_narrow && stored_channels_ == 1)))
            return false;
        if (type_ == indexed) {
            if (palette_.empty() || palette_.size() % 3 != 0 || palette_.size() > 768) return false;
            if (transparency_.size() > palette_.size() / 3) return false;
        } else if (!transparency_.empty() &&
                   (stored_channels_ % 2 == 0 || transparency_.size() != 2 * stored_channels_)) {
            return false;
        }
        format_ = {read_big_endian<std::int32_t>(&header_[0]), read_big_endian<std::int32_t>(&header_[4]),
                   static_cast<int>(type_ == indexed ? 3 : stored_channels_) + (transparency_.empty() ? 0 : 1),
                   depth_ == 16};
        row_size_ = (format_.width * stored_channels_ * depth_ + 7) / 8;
        // Deflate packs at most 1,032 bytes into one.
        std::size_t packed_size = 0;
        for (const std::string_view part : packed_) packed_size += part.size();
        return packed_size > 6 && inflated_size() / 1032 <= packed_size;
    }

    bool is_plain() const { return depth_ == 8 && type_ != indexed && transparency_.empty(); }
    std::size_t inflated_size() const { return (row_size_ + 1) * format_.height; }

    /// Of the band of rows from `y` on.
    int band_rows(int y) const { return std::min(png_band_rows, format_.height - y); }

    bool unfilter_band(int y, std::uint8_t* first, const std::uint8_t* above, RowSink sink) const {
        if (!unfilter_png_rows(simd_, first, band_rows(y), above, row_size_,
                               std::max<std::size_t>(stored_channels_ * depth_ / 8, 1)))
            return false;
        for (int i = 0; i < band_rows(y); ++i) sink(y + i, first + i * (row_size_ + 1));
        return true;
    }

    bool inflate_at_once(Pixels& stored, RowSink sink) {
        Buffer<char> joined;
        std::string_view packed = packed_[0];
        if (packed_.size() > 1) {
            joined.resize(packed_.back().data() + packed_.back().size() - packed_[0].data());
            char* end = joined.data();
            for (const std::string_view part : packed_) end = std::copy_n(part.data(), part.size(), end);
            packed = {joined.data(), end};
        }
        const auto zlib_header = read_big_endian<std::uint16_t>(packed.data());
        if (zlib_header % 31 != 0 || (zlib_header & 0x0F20) != 0x0800) return false;
        packed.remove_prefix(2);

        stored.format = format_;
        stored.first = 1;
        stored.stride = row_size_ + 1;
        stored.bytes.resize(inflated_size() + png_row_slack);
        const auto [fit, used] =
            inflate_whole(Wrapper::none, packed, {reinterpret_cast<char*>(stored.bytes.data()), inflated_size()});
        if (fit != Inflated::Fit::exact) return false;

        const std::vector<std::uint8_t> zeros(row_size_ + png_row_slack);
        std::uint32_t checksum = 1;
        for (int y = 0; y < format_.height; y += png_band_rows) {
            if (flaw_ != nullptr)
                checksum =
                    adler_of({reinterpret_cast<char*>(stored.row(y)) - 1, band_rows(y) * stored.stride}, checksum);
            if (!unfilter_band(y, stored.row(y), y > 0 ? stored.row(y - 1) : zeros.data(), sink)) return false;
        }
        if (flaw_ != nullptr && (packed.size() < used + 4 || checksum != read_big_endian<std::uint32_t>(&packed[used])))
            *flaw_ = "the checksum of its pixels is wrong";
        return true;
    }

    bool inflate_by_rows(RowSink sink) {
        Inflater inflater(Wrapper::zlib);
        const std::size_t stride = row_size_ + 1;
        std::vector<std::uint8_t> band(png_band_rows * stride + png_row_slack), previous = band;
        auto next_part = packed_.begin();
        std::string_view packed;
        Inflater::Status status = Inflater::Status::going_on;
        const auto fill = [&](int rows) {
            std::span room(reinterpret_cast<char*>(band.data()), rows * stride);
            while (!room.empty() && status == Inflater::Status::going_on) {
                while (packed.empty() && next_part != packed_.end()) packed = *next_part++;
                status = inflater.unpack(packed, room);
            }
            return room.empty();
        };
        for (int y = 0; y < format_.height; y += png_band_rows, band.swap(previous)) {
            if (!fill(band_rows(y)) || !unfilter_band(y, &band[1], &previous[(png_band_rows - 1) * stride + 1], sink))
                return false;
        }
        fill(1);  // reaches the checksum
        if (flaw_ != nullptr && status != Inflater::Status::ended) *flaw_ = "the checksum of its pixels is wrong";
        return true;
    }

    unsigned sample(const std::uint8_t* row, std::size_t index) const {
        if (depth_ == 8) return row[index];
        if (depth_ == 16) return read_big_endian<std::uint16_t>(row + 2 * index);
        const std::size_t bit = index * depth_;
        return row[bit / 8] >> (8 - depth_ - bit % 8) & ((1U << depth_) - 1);
    }

    /// Looks up the palette, widens low depths, and turns the transparent colour into alpha.
    const std::uint8_t* expand(const std::uint8_t* row, std::uint8_t* const expanded) const {
        std::uint8_t* out = expanded;
        const unsigned most = (1U << depth_) - 1;
        const auto put = [&](unsigned value) {
            *out++ = static_cast<std::uint8_t>(depth_ < 8 ? value * (255 / most) : value);
            if (depth_ == 16) *out++ = static_cast<std::uint8_t>(value >> 8);
        };
        for (std::size_t x = 0, width = format_.width; x < width; ++x) {
            if (type_ == indexed) {
                const std::size_t index = sample(row, x);
                const bool is_listed = 3 * index < palette_.size();
                for (std::size_t k = 0; k < 3; ++k) *out++ = is_listed ? palette_[3 * index + k] : 0;
                if (!transparency_.empty()) *out++ = index < transparency_.size() ? transparency_[index] : 255;
                continue;
            }
            bool is_clear = !transparency_.empty();
            for (std::size_t k = 0; k < stored_channels_; ++k) {
                const unsigned value = sample(row, x * stored_channels_ + k);
                is_clear = is_clear && value == (read_big_endian<std::uint16_t>(&transparency_[2 * k]) & most);
                put(value);
            }
            if (!transparency_.empty()) put(is_clear ? 0 : most);
        }
        return expanded;
    }

    std::string* flaw_;
    Simd simd_ = resolve_simd(Simd::automatic);
    std::string_view header_, palette_, transparency_;
    std::vector<std::string_view> packed_;
    std::size_t depth_ = 0, type_ = 0, stored_channels_ = 0, row_size_ = 0;
    PixelFormat format_;
    bool is_ordinary_ = false;
};

}  // namespace

bool is_png(std::string_view bytes) { return bytes.starts_with(png_signature); }
std::optional<std::string> closed_png(std::string_view bytes) {
    using namespace std::string_view_literals;
    constexpr std::size_t header = 8, checksum = 4;
    if (!is_png(bytes)) return std::nullopt;
    std::size_t pixels_end = 0;
    for (std::size_t at = png_signature.size(); at + header <= bytes.size();) {
        const std::size_t length = read_big_endian<std::uint32_t>(&bytes[at]);
        const std::string_view type = bytes.substr(at + 4, 4);
        if (type == "IEND" && at + header + checksum <= bytes.size()) return std::nullopt;
        if (length > bytes.size() - at - header) {
            if (type == "IDAT") return std::nullopt;
            break;
        }
        at += header + length + checksum;
        if (type == "IDAT") pixels_end = at;
    }
    if (pixels_end == 0) return std::nullopt;
    std::string closed(bytes.substr(0, pixels_end));
    closed.resize(pixels_end);
    return closed += "\0\0\0\0IEND\xAE\x42\x60\x82"sv;
}

bool is_cut_png(std::string_view bytes) {
    constexpr std::size_t header = 8, checksum = 4;
    if (!is_png(bytes)) return false;
    for (std::size_t at = png_signature.size(); at + header <= bytes.size() && bytes.substr(at + 4, 4) != "IEND";) {
        const std::size_t length = read_big_endian<std::uint32_t>(&bytes[at]);
        if (length > bytes.size() - at - header) return true;
        at += header + length + checksum;
    }
    return false;
}

std::optional<PixelFormat> png_format(std::string_view bytes) { return PngReader(bytes, nullptr).format(); }
std::optional<Pixels> decode_png(std::string_view bytes, std::string* flaw) { return PngReader(bytes, flaw).decode(); }
bool stream_png(std::string_view bytes, RowSink sink, std::string* flaw) { return PngReader(bytes, flaw).stream(sink); }

}  // namespace rastile::detail
