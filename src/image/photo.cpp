#include "image/photo.hpp"

#include "files/bytes.hpp"
#include "files/files.hpp"
#include "files/inflate.hpp"
#include "image/decoders.hpp"
#include "rastile/load.hpp"

namespace rastile::detail {
namespace {

using namespace std::string_view_literals;

/// Metadata is often damaged, and never needed, so what lies past the end is empty or 0.
std::string_view part_of(std::string_view bytes, std::size_t offset, std::size_t length = std::string_view::npos) {
    return bytes.substr(std::min(offset, bytes.size()), length);
}

template <class T>
T number_at(std::string_view bytes, std::size_t offset, bool is_big_endian = true) {
    if (part_of(bytes, offset).size() < sizeof(T)) return 0;
    return is_big_endian ? read_big_endian<T>(&bytes[offset]) : read_little_endian<T>(&bytes[offset]);
}

struct Metadata {
    std::string_view exif;
    std::string profile;
};

constexpr std::string_view exif_mark = "Exif\0\0"sv;

Metadata jpeg_metadata(std::string_view bytes) {
    constexpr std::uint8_t exif_segment = 0xE1, profile_segment = 0xE2;
    constexpr std::string_view profile_mark = "ICC_PROFILE\0"sv;
    Metadata found;
    walk_jpeg(bytes, [&](std::uint8_t marker, std::string_view rest) {
        const std::string_view body = part_of(rest.substr(0, number_at<std::uint16_t>(rest, 0)), 2);
        if (marker == exif_segment && body.starts_with(exif_mark) && found.exif.empty()) found.exif = body;
        // Each piece has its number, and the count of them, in a byte each.
        if (marker == profile_segment && body.starts_with(profile_mark))
            found.profile += part_of(body, profile_mark.size() + 2);
    });
    return found;
}

Metadata png_metadata(std::string_view bytes) {
    Metadata found;
    for (std::size_t at = 8; at < bytes.size(); at += 12 + std::size_t{number_at<std::uint32_t>(bytes, at)}) {
        const std::string_view name = part_of(bytes, at + 4, 4),
                               body = part_of(bytes, at + 8, number_at<std::uint32_t>(bytes, at));
        if (name == "eXIf") found.exif = body;
        if (name != "iCCP" || !found.profile.empty()) continue;
        std::string_view packed = part_of(body, body.find('\0') + 2);
        found.profile.resize(1 << 20);
        std::span<char> room = found.profile;
        Inflater(Wrapper::zlib).unpack(packed, room);
        found.profile.resize(found.profile.size() - room.size());
    }
    return found;
}

Metadata webp_metadata(std::string_view bytes) {
    Metadata found;
    for (std::size_t at = 12, length = 0; at < bytes.size(); at += 8 + length + length % 2) {
        length = number_at<std::uint32_t>(bytes, at + 4, false);
        if (part_of(bytes, at, 4) == "EXIF") found.exif = part_of(bytes, at + 8, length);
        if (part_of(bytes, at, 4) == "ICCP") found.profile = part_of(bytes, at + 8, length);
    }
    return found;
}

/// EXIF data, like a TIFF file, starts with a list of tags. Returns where this one's entry is, or 0.
std::size_t find_tag(std::string_view exif, std::uint16_t tag) {
    constexpr std::size_t entry_bytes = 12;
    const bool is_big_endian = exif.starts_with("MM");
    const std::size_t list = number_at<std::uint32_t>(exif, 4, is_big_endian);
    for (std::size_t i = 0, count = number_at<std::uint16_t>(exif, list, is_big_endian); i < count; ++i) {
        if (number_at<std::uint16_t>(exif, list + 2 + i * entry_bytes, is_big_endian) == tag)
            return list + 2 + i * entry_bytes;
    }
    return 0;
}

int orientation_in(std::string_view exif) {
    if (exif.starts_with(exif_mark)) exif.remove_prefix(exif_mark.size());
    const std::size_t entry = find_tag(exif, 274);
    return entry > 0 ? number_at<std::uint16_t>(exif, entry + 8, exif.starts_with("MM")) : 1;
}

/// Its orientation is the decoder's business.
Metadata tiff_metadata(std::string_view bytes) {
    const std::size_t entry = find_tag(bytes, 34675);
    const auto field = [&](std::size_t offset) {
        return number_at<std::uint32_t>(bytes, entry + offset, bytes.starts_with("MM"));
    };
    return {.exif = {}, .profile = std::string(entry > 0 ? part_of(bytes, field(8), field(4)) : "")};
}

/// sRGB goes by many names, so its primaries and its curve tell.
bool is_srgb_profile(std::string_view profile) {
    constexpr std::size_t tag_list = 128, tag_bytes = 12;
    if (profile.size() < tag_list) return true;
    if (part_of(profile, 16, 4) != "RGB ") return part_of(profile, 16, 4) == "GRAY";
    const std::size_t count =
        std::min<std::size_t>(number_at<std::uint32_t>(profile, tag_list), profile.size() / tag_bytes);
    for (std::size_t i = 0; i < count; ++i) {
        const std::string_view entry = part_of(profile, tag_list + 4 + i * tag_bytes, tag_bytes),
                               name = part_of(entry, 0, 4);
        const std::string_view body = part_of(profile, number_at<std::uint32_t>(entry, 4));
        const auto differs = [&](std::size_t offset, double expected, double tolerance) {
            return std::abs(number_at<std::int32_t>(body, offset) / 65536.0 - expected) > tolerance;
        };
        if (name == "rXYZ" && differs(8, 0.436, 0.02)) return false;
        if (name == "gXYZ" && differs(8, 0.385, 0.02)) return false;
        if (name != "gTRC") continue;
        // A curve of one point is a gamma, and one of none is a straight line.
        const double gamma = number_at<std::uint32_t>(body, 8) == 0 ? 1 : number_at<std::uint16_t>(body, 12) / 256.0;
        if (body.starts_with("curv") && number_at<std::uint32_t>(body, 8) <= 1 && std::abs(gamma - 2.3) > 0.2)
            return false;
        if (body.starts_with("para") && differs(12, 2.3, 0.2)) return false;
    }
    return true;
}

}  // namespace

Photo read_photo(const std::filesystem::path& path) {
    const std::string bytes = read_file(path);
    const Metadata metadata = is_jpeg(bytes)   ? jpeg_metadata(bytes)
                              : is_png(bytes)  ? png_metadata(bytes)
                              : is_webp(bytes) ? webp_metadata(bytes)
                              : is_tiff(bytes) ? tiff_metadata(bytes)
                                               : Metadata();
    const Pixels pixels = naming(path.string(), [&] { return decode_pixels(bytes); });
    const int orientation = orientation_in(metadata.exif);
    return {.image = orientation > 1 ? to_image(oriented(pixels, orientation)) : to_image(pixels),
            .is_srgb = is_srgb_profile(metadata.profile)};
}

}  // namespace rastile::detail
