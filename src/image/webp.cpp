#include <cmath>

#include "base/optional_libraries.hpp"
#include "image/decoders.hpp"
#include "image/encoders.hpp"

#if RASTILE_HAS_WEBP
#include <webp/decode.h>
#include <webp/encode.h>
#include <webp/mux.h>
#endif

namespace rastile::detail {

bool is_webp(std::string_view bytes) {
    return bytes.starts_with("RIFF") && bytes.size() >= 12 && bytes.substr(8, 4) == "WEBP";
}

#if RASTILE_HAS_WEBP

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

}  // namespace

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

struct WebpAnimation::Encoder {
    std::unique_ptr<WebPAnimEncoder, void (*)(WebPAnimEncoder*)> state;
    WebPConfig config;
    double frame_ms;
    int frames = 0;

    /// Null ends the last frame.
    void add(WebPPicture* picture) {
        check(WebPAnimEncoderAdd(state.get(), picture, static_cast<int>(std::lround(frame_ms * frames++)), &config));
    }
    void check(int succeeded) const {
        if (succeeded == 0) fail("libwebp could not encode the animation: {}", WebPAnimEncoderGetError(state.get()));
    }
};

WebpAnimation::WebpAnimation(int width, int height, double frames_per_second, int quality) {
    WebPAnimEncoderOptions options{};
    WebPAnimEncoderOptionsInit(&options);
    encoder_ = std::make_unique<Encoder>(Encoder{{WebPAnimEncoderNew(width, height, &options), WebPAnimEncoderDelete},
                                                 webp_config(quality),
                                                 std::max(1000 / frames_per_second, 1.0)});
    if (encoder_->state == nullptr) throw std::bad_alloc();
}

void WebpAnimation::add(const Image& frame) {
    WebpPicture picture(frame);
    encoder_->add(&picture);
}

std::string WebpAnimation::finish() {
    encoder_->add(nullptr);
    WebPData data{};
    encoder_->check(WebPAnimEncoderAssemble(encoder_->state.get(), &data));
    return take_webp_bytes(data.bytes, data.size);
}

#else

namespace {
[[noreturn]] void fail_without_webp() { fail_for_want_of("WebP", "libwebp-dev"); }
}  // namespace

struct WebpAnimation::Encoder {};

Pixels decode_webp(std::string_view /*bytes*/) { fail_without_webp(); }
std::string encode_webp(const Image& /*image*/, int /*quality*/) { fail_without_webp(); }
WebpAnimation::WebpAnimation(int /*width*/, int /*height*/, double /*frames_per_second*/, int /*quality*/) {
    fail_without_webp();
}
void WebpAnimation::add(const Image& /*frame*/) { fail_without_webp(); }
std::string WebpAnimation::finish() { fail_without_webp(); }

#endif

WebpAnimation::~WebpAnimation() = default;

}  // namespace rastile::detail
