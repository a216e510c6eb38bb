#include "mujoco/textures.hpp"

#include <algorithm>
#include <bit>

#include "base/srgb.hpp"

namespace rastile::mujoco {
namespace {

/// The two texels on either side of a coarser one's centre, and the share of the second, in 256ths.
struct Taps {
    Taps(int place, int coarse_size, int fine_size) {
        const auto centre = static_cast<int>((2LL * place + 1) * fine_size * 128 / coarse_size) - 128;
        first = centre / 256, second = std::min(first + 1, fine_size - 1), share = centre % 256;
    }
    int first, second, share;
};

/// The next mip level, by one bilinear sample for each texel, as drivers make it. Where a side is odd, that is not the
/// mean, and a thin mark can come to colour a whole level.
Image halved(const Image& fine) {
    Image coarse(std::max(fine.width / 2, 1), std::max(fine.height / 2, 1));
    std::vector<Taps> columns;
    columns.reserve(coarse.width);
    for (int x = 0; x < coarse.width; ++x) columns.emplace_back(x, coarse.width, fine.width);
    std::uint8_t* to = coarse.pixels.data();
    for (int y = 0; y < coarse.height; ++y) {
        const Taps rows(y, coarse.height, fine.height);
        for (const Taps& column : columns) {
            for (std::size_t channel = 0; channel < 4; ++channel) {
                const auto along = [&](std::size_t row) {
                    const std::uint8_t* from = &fine.pixels[4 * row * fine.width + channel];
                    return from[4L * column.first] * (256 - column.share) + from[4L * column.second] * column.share;
                };
                *to++ = static_cast<std::uint8_t>(
                    (along(rows.first) * (256 - rows.share) + along(rows.second) * rows.share + 32768) >> 16);
            }
        }
    }
    return coarse;
}

constexpr int flat_texture = 0, srgb_color_space = 2;

}  // namespace

Picture::Picture(const Model& model, int texture, int face)
    : is_flat_(model.tex_type[texture] == flat_texture),
      // OpenGL decodes such a texture, and MuJoCo never encodes the result.
      is_decoded_(is_flat_ && model.tex_colorspace[texture] == srgb_color_space),
      width_(model.tex_width[texture]),
      height_(is_flat_ ? model.tex_height[texture] : width_),
      channels_(std::max(model.tex_nchannel[texture], 1)) {
    const std::int64_t size = std::int64_t{width_} * height_ * channels_;
    bytes = model.tex_data.rows(model.tex_adr[texture] + face * size, size);
}

Image Picture::to_image() const {
    Image image(width_, height_);
    const auto& decode = detail::srgb_tables().decode;
    const std::uint8_t* from = bytes.data();
    for (int y = 0; y < height_; ++y) {
        std::uint8_t* to = &image.pixels[4UL * width_ * (is_flat_ ? height_ - 1 - y : y)];
        for (int x = 0; x < width_; ++x, from += channels_, to += 4) {
            for (int k = 0; k < 3; ++k) {
                const std::uint8_t level = from[channels_ < 3 ? 0 : k];
                to[k] = is_decoded_ ? static_cast<std::uint8_t>((decode[level] + 128) / 257) : level;
            }
            to[3] = channels_ == 4 ? from[3] : 255;
        }
    }
    return image;
}

Texture Picture::to_texture() const {
    if (std::has_single_bit(static_cast<unsigned>(width_) * height_)) return Texture(to_image(), ColorSpace::linear);
    std::vector<Image> levels;
    levels.push_back(to_image());
    while (levels.back().pixels.size() > 4) levels.push_back(halved(levels.back()));
    return Texture::from_levels(levels, ColorSpace::linear);
}

}  // namespace rastile::mujoco
