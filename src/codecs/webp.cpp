#include <memory>

#include "image/codecs.hpp"
#include "image/decoders.hpp"

#include <webp/decode.h>
#include <webp/encode.h>

namespace rastile::detail {
namespace {

WebPConfig webp_config(int quality) {
    WebPConfig config{};
    WebPConfigInit(&config);
    config.lossless = quality == 100 ? 1 : 0;
    config.quality = static_cast<float>(quality == 100 ? 25 : quality);  // without loss, it is the effort
    config.method = 2;
    return config;
}

struct WebpPicture : WebPPicture {
    explicit WebpPicture(const Image& image) : WebPPicture{} {
        if (std::max(image.width, image.height) > WEBP_MAX_DIMENSION)
            fail("a WebP picture has at most {} pixels a side", WEBP_MAX_DIMENSION);
        WebPPictureInit(this);
        use_argb = 1;
        width = image.width;
        height = image.height;
        if (WebPPictureImportRGBA(this, image.pixels.data(), 4 * image.width) == 0) throw std::bad_alloc();
    }
    WebpPicture(const WebpPicture&) = delete;
    WebpPicture& operator=(const WebpPicture&) = delete;
    ~WebpPicture() { WebPPictureFree(this); }
};

std::string take_webp_bytes(const std::uint8_t* bytes, std::size_t size) {
    const std::unique_ptr<void, void (*)(void*)> owner(const_cast<std::uint8_t*>(bytes), WebPFree);
    return {reinterpret_cast<const char*>(bytes), size};
}

Pixels decode_webp(std::string_view bytes) {
    const auto* data = reinterpret_cast<const std::uint8_t*>(bytes.data());
    WebPBitstreamFeatures features{};
    if (WebPGetFeatures(data, bytes.size(), &features) != VP8_STATUS_OK) fail("the image is damaged (bad WebP header)");
    if (features.has_animation != 0) fail("this is an animation, not one image");
    check_decodable_size(features.width, features.height);
    Pixels pixels({features.width, features.height, features.has_alpha != 0 ? 4 : 3});
    const auto decode = features.has_alpha != 0 ? WebPDecodeRGBAInto : WebPDecodeRGBInto;
    if (decode(data, bytes.size(), pixels.bytes.data(), pixels.bytes.size(), static_cast<int>(pixels.stride)) ==
        nullptr)
        fail("the image is damaged (bad WebP data)");
    return pixels;
}

std::string encode_webp(const Image& image, int quality) {
    const WebPConfig config = webp_config(quality);
    WebpPicture picture(image);
    WebPMemoryWriter written{};
    WebPMemoryWriterInit(&written);
    picture.writer = WebPMemoryWrite;
    picture.custom_ptr = &written;
    const bool succeeded = WebPEncode(&config, &picture) != 0;
    std::string bytes = take_webp_bytes(written.mem, written.size);
    if (!succeeded) fail("libwebp could not encode the picture (error {})", static_cast<int>(picture.error_code));
    return bytes;
}

}  // namespace

const WebpCodec rastile_webp{.decode = decode_webp, .encode = encode_webp};

}  // namespace rastile::detail
