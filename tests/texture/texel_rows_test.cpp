#include "texture/texel_rows.hpp"

#include "support.hpp"

namespace rastile::test {

TEST_CASE("linear pixels are widened and texels are halved by plain arithmetic, on every instruction set") {
    Random random(4);
    for (int width = 1; width < 70; ++width) {
        const int channels = 3 + width % 2;
        const bool has_alpha = width % 4 == 1;
        std::vector<std::uint8_t> pixels(std::size_t{1} * width * channels);
        for (std::uint8_t& byte : pixels) byte = static_cast<std::uint8_t>(random.below(256));
        std::vector<detail::Texel> rows(std::size_t{4} * width), widened(width), halved(width), texels(width);
        for (detail::Texel& texel : rows) texel = {random.below(65536), 65535, random.below(4), random.below(65536)};
        for (std::size_t x = 0; x < texels.size(); ++x) {
            for (int channel = 0; channel < 4; ++channel) {
                widened[x][channel] = channel < 3 || has_alpha ? pixels[x * channels + channel] * 65535 / 255 : 65535;
                const int sum = rows[2 * x][channel] + rows[2 * x + 1][channel] + rows[2 * (width + x)][channel] +
                                rows[2 * (width + x) + 1][channel];
                halved[x][channel] = static_cast<std::uint16_t>(std::floor(sum / 4.0 + 0.5));
            }
        }
        for (const Simd simd : supported_simd()) {
            detail::widen_row(simd, pixels.data(), channels, has_alpha, width, texels.data());
            CHECK(texels == widened);
            detail::halve_rows(simd, rows.data(), &rows[rows.size() / 2], width, texels.data());
            CHECK(texels == halved);
        }
    }
}

}  // namespace rastile::test
