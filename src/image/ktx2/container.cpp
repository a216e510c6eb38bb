// The KTX 2.0 specification, section 3.
#include "files/bytes.hpp"
#include "files/inflate.hpp"
#include "files/text.hpp"
#include "image/codecs.hpp"
#include "image/decoders.hpp"
#include "image/ktx2/codecs.hpp"
#include "rastile/limits.hpp"

namespace rastile::detail {
namespace {

struct Ktx2Header {
    std::array<char, 12> identifier;
    std::uint32_t vulkan_format, type_size, width, height, depth, layers, faces, levels, supercompression;
    std::uint32_t descriptor_offset, descriptor_bytes, metadata_offset, metadata_bytes;
    std::uint64_t global_offset, global_bytes;
    std::uint64_t finest_offset, finest_bytes, finest_unpacked_bytes;
};
static_assert(sizeof(Ktx2Header) == 104);

enum Supercompression : std::uint32_t { not_packed, basis_lz, zstandard, zlib_stream };
constexpr int etc1s_model = 163, uastc_model = 166;

/// A format of one byte to a channel. Vulkan numbers its sRGB twin 6 higher.
struct PlainFormat {
    std::uint32_t vulkan_format;
    int channels;
    bool has_blue_first;
};
constexpr auto plain_formats = std::to_array<PlainFormat>(
    {{9, 1, false}, {16, 2, false}, {23, 3, false}, {30, 3, true}, {37, 4, false}, {44, 4, true}});

class Ktx2File {
public:
    explicit Ktx2File(std::string_view bytes)
        : bytes_(bytes), header_(read_little_endian<Ktx2Header>(part(0, sizeof(Ktx2Header)).data())) {
        check_decodable_size(header_.width, std::max(header_.height, 1U));
        if (header_.depth > 1) fail("this KTX2 texture is a volume, not a picture");
        width_ = static_cast<int>(header_.width);
        height_ = static_cast<int>(std::max(header_.height, 1U));
    }

    Pixels decode() {
        for (const PlainFormat& format : plain_formats) {
            if (header_.vulkan_format == format.vulkan_format || header_.vulkan_format == format.vulkan_format + 6)
                return decode_plain(format);
        }
        const int model =
            header_.vulkan_format == 0 ? static_cast<std::uint8_t>(part(header_.descriptor_offset, 13).back()) : 0;
        if (model == uastc_model)
            return decode_uastc(finest_level(blocks_along(width_) * blocks_along(height_) * uastc_block_bytes), width_,
                                height_);
        if (model != etc1s_model || header_.supercompression != basis_lz)
            fail(
                "this KTX2 texture has Vulkan format {} and colour model {}; only ETC1S, UASTC and plain bytes are "
                "read",
                header_.vulkan_format, model);
        const std::uint64_t images = std::uint64_t{1} * std::clamp(header_.levels, 1U, 32U) *
                                     std::max(header_.layers, 1U) * std::clamp(header_.faces, 1U, 6U);
        return decode_etc1s(part(header_.global_offset, header_.global_bytes), images,
                            part(header_.finest_offset, header_.finest_bytes), width_, height_);
    }

    /// What the file says of its channels and rows, where that differs from how they are read.
    std::string unread_layout() const {
        constexpr std::size_t first_channel = 31, second_channel = 47;
        constexpr int uastc_rrrg = 5, etc1s_rrr = 3, etc1s_ggg = 4;
        const std::string_view descriptor = part(header_.descriptor_offset, header_.descriptor_bytes);
        const auto channel_at = [&](std::size_t at) { return at < descriptor.size() ? descriptor[at] & 0xF : -1; };
        const int model = descriptor.size() > 12 ? static_cast<std::uint8_t>(descriptor[12]) : 0;
        if ((model == uastc_model && channel_at(first_channel) == uastc_rrrg) ||
            (model == etc1s_model && channel_at(first_channel) == etc1s_rrr && channel_at(second_channel) == etc1s_ggg))
            return "it keeps its green channel in alpha, but is read as grey";
        if (const std::string_view order = value_of("KTXswizzle");
            !order.empty() && order != "rgba" && order != "rgb1" && order != "rrr1")
            return fmt::format("its order of channels, '{}', is ignored", printable(order));
        if (const std::string_view way = value_of("KTXorientation");
            !way.empty() && !way.starts_with("rd") && way != "r")
            return fmt::format("its orientation, '{}', is ignored", printable(way));
        return "";
    }

private:
    std::string_view value_of(std::string_view key) const {
        const std::string_view pairs = part(header_.metadata_offset, header_.metadata_bytes);
        const std::size_t at = pairs.find(std::string(key) + '\0');
        const std::string_view rest = at != std::string_view::npos ? pairs.substr(at + key.size() + 1) : "";
        return rest.substr(0, rest.find('\0'));
    }

    std::string_view part(std::uint64_t offset, std::uint64_t length) const {
        if (offset > bytes_.size() || length > bytes_.size() - offset) fail("the image is damaged (cut short)");
        return bytes_.substr(offset, length);
    }

    /// Its first picture, which has this many bytes.
    std::string_view finest_level(std::size_t picture_bytes) {
        const std::string_view stored = part(header_.finest_offset, header_.finest_bytes);
        if (header_.supercompression == not_packed) {
            if (stored.size() < picture_bytes) fail("the image is damaged (cut short)");
            return stored;
        }
        if (header_.supercompression != zstandard && header_.supercompression != zlib_stream)
            fail("this KTX2 texture has supercompression {}; only BasisLZ, Zstandard and zlib are read",
                 header_.supercompression);
        constexpr std::uint64_t greatest_ratio = 1 << 16;
        const std::uint64_t size = header_.finest_unpacked_bytes;
        if (size != std::uint64_t{picture_bytes} * std::max(header_.layers, 1U) * std::clamp(header_.faces, 1U, 6U) ||
            size < picture_bytes || size > std::min<std::uint64_t>(limits::file_bytes, greatest_ratio * stored.size()))
            fail("the image is damaged (its finest level claims {} bytes)", size);
        unpacked_.resize(size);
        if (!(header_.supercompression == zstandard ? codec<ZstdCodec>().unpack(stored, unpacked_)
                                                    : unpack_zlib(stored)))
            fail("the image is damaged (its finest level cannot be unpacked)");
        return {unpacked_.data(), unpacked_.size()};
    }

    bool unpack_zlib(std::string_view packed) {
        return inflate_whole(Wrapper::zlib, packed, unpacked_).fit == Inflated::Fit::exact;
    }

    /// One channel is grey, and two are red and green.
    Pixels decode_plain(const PlainFormat& format) {
        const std::size_t count = std::size_t{1} * width_ * height_, stored = format.channels,
                          kept = stored == 2 ? 3 : stored;
        const std::string_view level = finest_level(count * stored);
        Pixels pixels({.width = width_, .height = height_, .channels = static_cast<int>(kept)});
        if (stored == kept) std::memcpy(pixels.bytes.data(), level.data(), pixels.bytes.size());
        for (std::size_t i = 0; stored != kept && i < pixels.bytes.size(); ++i)
            pixels.bytes[i] = i % 3 < 2 ? level[i / 3 * 2 + i % 3] : 0;
        for (std::size_t i = 0; format.has_blue_first && i < count; ++i)
            std::swap(pixels.bytes[i * kept], pixels.bytes[i * kept + 2]);
        return pixels;
    }

    std::string_view bytes_;
    Ktx2Header header_;
    int width_ = 0, height_ = 0;
    Buffer<char> unpacked_;
};

}  // namespace

bool is_ktx2(std::string_view bytes) { return bytes.starts_with("\xABKTX 20\xBB"); }

std::string unread_ktx2_layout(std::string_view bytes) try {
    return is_ktx2(bytes) ? Ktx2File(bytes).unread_layout() : "";
} catch (const Error&) {
    return "";  // these parts may be damaged while the pixels are whole
}

Pixels decode_ktx2(std::string_view bytes) { return Ktx2File(bytes).decode(); }

}  // namespace rastile::detail
