// RFC 9649, section 2.7.1.1.
#include "image/webp_animation.hpp"

#include <cmath>

#include "image/codecs.hpp"
#include "image/encoders.hpp"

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

}  // namespace

WebpAnimation::WebpAnimation(double frames_per_second, int quality)
    : frame_ms_(std::max(1000 / frames_per_second, 1.0)), quality_(quality) {}

void WebpAnimation::add(const Image& frame) {
    constexpr std::size_t file_header = 12, extended_header = 18;
    constexpr char replaces_pixels = 2;
    std::string still = codec<WebpCodec>().encode(frame, quality_);
    if (count_ == 0) first_still_ = still;
    still.erase(0, file_header);
    if (still.starts_with("VP8X")) still.erase(0, extended_header);
    size_ = little_endian_bytes(frame.width - 1, 3) + little_endian_bytes(frame.height - 1, 3);
    has_alpha_ |= !is_opaque(frame);
    const long ms = std::lround(frame_ms_ * (count_ + 1)) - std::lround(frame_ms_ * count_);
    const std::string place(6, '\0');
    frames_ += riff_chunk("ANMF", place + size_ + little_endian_bytes(ms, 3) + replaces_pixels + still);
    ++count_;
}

std::string WebpAnimation::finish() const {
    constexpr std::uint32_t animation_flag = 0x02, alpha_flag = 0x10;
    if (count_ == 1) return first_still_;
    const std::string flags = little_endian_bytes(animation_flag | (has_alpha_ ? alpha_flag : 0), 4);
    const std::string loops_on_transparency(6, '\0');
    return riff_chunk("RIFF",
                      "WEBP" + riff_chunk("VP8X", flags + size_) + riff_chunk("ANIM", loops_on_transparency) + frames_);
}

}  // namespace rastile::detail
