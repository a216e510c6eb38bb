#include "image/png_filters.hpp"

#include "support.hpp"

namespace rastile::test {
namespace {

/// Section 9 of the PNG specification, a byte at a time.
int predicted(int filter, int left, int above, int corner) {
    const int guess = left + above - corner;
    const int to_left = std::abs(guess - left), to_above = std::abs(guess - above),
              to_corner = std::abs(guess - corner);
    const int paeth = to_left <= to_above && to_left <= to_corner ? left : to_above <= to_corner ? above : corner;
    return std::array{0, left, above, (left + above) / 2, paeth}[filter];
}

}  // namespace

TEST_CASE("PNG rows are undone as the specification says, on every instruction set") {
    Random random(3);
    for (int round = 0; round < 240; ++round) {
        const int step = std::array{3, 4, 3, 4, 1, 2, 6, 8}[round % 8],
                  size = step * (1 + random.below(round < 80 ? 20 : 100));
        const int rows = round % 3 == 0 ? 1 + random.below(detail::png_band_rows) : detail::png_band_rows,
                  stride = size + 1;
        // Close values make Paeth's ties common.
        const int range = round % 5 == 0 ? 4 : 256;
        std::vector<std::uint8_t> plain(std::size_t{1} * (rows + 1) * stride + detail::png_row_slack);
        for (int at = 0; at < std::ssize(plain); ++at)
            plain[at] = static_cast<std::uint8_t>(random.below(at % stride == 0 ? 5 : range));
        std::vector<std::uint8_t> filtered = plain;
        for (int at = stride; at < (rows + 1) * stride; ++at) {
            const int column = at % stride;
            if (column == 0) continue;
            filtered[at] -= predicted(plain[at - column], column > step ? plain[at - step] : 0, plain[at - stride],
                                      column > step ? plain[at - stride - step] : 0);
        }
        for (const Simd simd : supported_simd()) {
            std::vector<std::uint8_t> undone = filtered;
            REQUIRE(detail::unfilter_png_rows(simd, &undone[stride + 1], rows, &undone[1], size, step));
            INFO(to_string(simd), ", round ", round);
            CHECK(undone == plain);
        }
    }
}

}  // namespace rastile::test
