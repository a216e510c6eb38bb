// RFC 9649, section 2.7.1.1.
#include "js/engine/webp_animation.hpp"

#include <cmath>

namespace rastile::detail {
namespace {

std::string little_endian_bytes(std::uint32_t value, int count) {
    std::string bytes;
    for (int i = 0; i < count; ++i) bytes += static_cast<char>(value >> 8 * i);
    return bytes;
}

/// The content's size must be even.
std::string riff_chunk(const char* kind, const std::string& content) {
    return kind + little_endian_bytes(content.size(), 4) + content;
}

class StillsInARow : public AnimationEncoder {
public:
    StillsInARow(int width, int height, double frames_per_second, int quality)
        : size_(little_endian_bytes(width - 1, 3) + little_endian_bytes(height - 1, 3)),
          frame_ms_(std::max(1000 / frames_per_second, 1.0)),
          quality_(quality) {}

    void add(const Image& frame) override {
        constexpr std::size_t file_header = 12, extended_header = 18;
        constexpr char replaces_pixels = 2;
        std::string still = codec<WebpCodec>().encode(frame, quality_).substr(file_header);
        if (still.starts_with("VP8X")) still.erase(0, extended_header);
        const long ms = std::lround(frame_ms_ * (count_ + 1)) - std::lround(frame_ms_ * count_);
        const std::string place(6, '\0');
        frames_ += riff_chunk("ANMF", place + size_ + little_endian_bytes(ms, 3) + replaces_pixels + still);
        ++count_;
    }

    std::string finish() override {
        constexpr std::uint32_t has_alpha_and_animation = 0x12;
        const std::string loops_on_transparency(6, '\0');
        return riff_chunk("RIFF", "WEBP" + riff_chunk("VP8X", little_endian_bytes(has_alpha_and_animation, 4) + size_) +
                                      riff_chunk("ANIM", loops_on_transparency) + frames_);
    }

private:
    std::string size_, frames_;
    double frame_ms_;
    int quality_, count_ = 0;
};

}  // namespace

std::unique_ptr<AnimationEncoder> start_webp_animation(int width, int height, double frames_per_second, int quality) {
    return std::make_unique<StillsInARow>(width, height, frames_per_second, quality);
}

}  // namespace rastile::detail
