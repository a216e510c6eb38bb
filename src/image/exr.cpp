#include <cstdlib>

#include "base/optional_libraries.hpp"
#include "files/text.hpp"
#include "image/decoders.hpp"
#include "image/encoders.hpp"

#if RASTILE_HAS_EXR
#include <tinyexr.h>
#endif

namespace rastile::detail {

bool is_exr(std::string_view bytes) { return bytes.starts_with("\x76\x2F\x31\x01"); }

#if RASTILE_HAS_EXR

namespace {

std::string take_exr_message(const char* message) {
    const std::unique_ptr<const char, void (*)(const char*)> owner(message, FreeEXRErrorMessage);
    return message != nullptr ? printable(message) : "unknown cause";
}

void check_exr_size(const unsigned char* data, std::size_t size) {
    EXRVersion version{};
    EXRHeader header{};
    InitEXRHeader(&header);
    const std::unique_ptr<EXRHeader, int (*)(EXRHeader*)> owner(&header, FreeEXRHeader);
    const char* message = nullptr;
    if (ParseEXRVersionFromMemory(&version, data, size) != TINYEXR_SUCCESS ||
        ParseEXRHeaderFromMemory(&header, &version, data, size, &message) != TINYEXR_SUCCESS)
        fail("the image is damaged, or a kind of EXR that cannot be read ({})", take_exr_message(message));
    const EXRBox2i& box = header.data_window;
    check_image_size(1LL + box.max_x - box.min_x, 1LL + box.max_y - box.min_y, "the image");
}

}  // namespace

DataImage<float> decode_exr(std::string_view bytes) {
    const auto* data = reinterpret_cast<const unsigned char*>(bytes.data());
    check_exr_size(data, bytes.size());
    DataImage<float> image{.channels = 4, .values = {}};
    float* rgba = nullptr;
    const char* message = nullptr;
    if (LoadEXRFromMemory(&rgba, &image.width, &image.height, data, bytes.size(), &message) != TINYEXR_SUCCESS)
        fail("the image is damaged ({})", take_exr_message(message));
    const std::unique_ptr<float, void (*)(void*)> owner(rgba, std::free);
    image.values.assign(rgba, rgba + std::size_t{4} * image.width * image.height);
    return image;
}

std::string encode_exr(const DataImage<float>& image) {
    // Channels are stored in the order of their names.
    constexpr std::string_view names = "ABGR";
    std::array<EXRChannelInfo, 4> channels{};
    std::array<std::vector<float>, 4> planes;
    std::array<unsigned char*, 4> plane_bytes{};
    std::array<int, 4> types{};
    for (std::size_t i = 0; i < 4; ++i) {
        channels[i].name[0] = names[i];
        for (std::size_t at = 3 - i; at < image.values.size(); at += 4) planes[i].push_back(image.values[at]);
        plane_bytes[i] = reinterpret_cast<unsigned char*>(planes[i].data());
        types[i] = TINYEXR_PIXELTYPE_FLOAT;
    }
    EXRHeader header{};
    InitEXRHeader(&header);
    header.num_channels = 4;
    header.channels = channels.data();
    header.pixel_types = header.requested_pixel_types = types.data();
    header.compression_type = TINYEXR_COMPRESSIONTYPE_ZIP;
    EXRImage planar{};
    InitEXRImage(&planar);
    planar.num_channels = 4;
    planar.images = plane_bytes.data();
    planar.width = image.width;
    planar.height = image.height;

    unsigned char* bytes = nullptr;
    const char* message = nullptr;
    const std::size_t size = SaveEXRImageToMemory(&planar, &header, &bytes, &message);
    const std::unique_ptr<unsigned char, void (*)(void*)> owner(bytes, std::free);
    if (bytes == nullptr) fail("the picture could not be encoded as EXR ({})", take_exr_message(message));
    return {reinterpret_cast<const char*>(bytes), size};
}

#else

DataImage<float> decode_exr(std::string_view /*bytes*/) { fail_for_want_of("EXR", "libtinyexr-dev"); }
std::string encode_exr(const DataImage<float>& /*image*/) { fail_for_want_of("EXR", "libtinyexr-dev"); }

#endif

}  // namespace rastile::detail
