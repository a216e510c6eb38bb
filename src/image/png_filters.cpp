// Each pixel waits for the one on its left, so a pixel's channels share one small vector, and the work is arranged to
// keep that wait short. The compiler's own vector types suffice for this on every CPU.
#include "image/png_filters.hpp"

#include <cstring>

namespace rastile::detail {
namespace {

using Shorts = std::int16_t __attribute__((vector_size(16)));
using SixteenBytes = std::uint8_t __attribute__((vector_size(16)));
using EightBytes = std::uint8_t __attribute__((vector_size(8)));
using TwoWords = std::uint64_t __attribute__((vector_size(16)));

Shorts load_pixel(const std::uint8_t* from) {
    std::uint64_t word = 0;
    std::memcpy(&word, from, sizeof(word));
    const auto bytes = reinterpret_cast<SixteenBytes>(TwoWords{word, 0});
    return reinterpret_cast<Shorts>(
        __builtin_shufflevector(bytes, SixteenBytes{}, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23));
}

Shorts lesser(Shorts a, Shorts b) { return a < b ? a : b; }
Shorts greater(Shorts a, Shorts b) { return a > b ? a : b; }

/// Of left, above and corner, the one nearest to left + above − corner. Comparing 3 × corner − left − above with the
/// lesser and the greater of the first two picks the same one, in fewer steps.
Shorts paeth(Shorts left, Shorts above, Shorts corner) {
    const Shorts measure = (corner + corner + corner - above) - left;
    const Shorts low = lesser(left, above), high = greater(left, above);
    return measure > low ? (high > measure ? corner : low) : high;
}

template <std::size_t Step, class Predict>
void add_predictions(std::uint8_t* row, const std::uint8_t* above, std::size_t size, const Predict& predict) {
    Shorts left{}, corner{};
    for (std::size_t i = 0; i < size; i += Step) {
        const Shorts up = load_pixel(above + i);
        // Adding as bytes wraps around, and leaves the high halves zero.
        left = reinterpret_cast<Shorts>(reinterpret_cast<SixteenBytes>(load_pixel(row + i)) +
                                        reinterpret_cast<SixteenBytes>(predict(left, up, corner)));
        corner = up;
        const EightBytes packed = __builtin_convertvector(left, EightBytes);
        std::memcpy(row + i, &packed, Step);
    }
}

template <std::size_t Step>
void unfilter_from_left(int filter, std::uint8_t* row, const std::uint8_t* above, std::size_t size) {
    if (filter == 1) add_predictions<Step>(row, above, size, [](Shorts left, Shorts, Shorts) { return left; });
    if (filter == 3)
        add_predictions<Step>(row, above, size, [](Shorts left, Shorts up, Shorts) { return (left + up) >> 1; });
    if (filter == 4)
        add_predictions<Step>(row, above, size, [](Shorts left, Shorts up, Shorts corner) { return paeth(left, up, corner); });
}

}  // namespace

bool unfilter_png_row(int filter, std::uint8_t* row, const std::uint8_t* above, std::size_t size, std::size_t step) {
    if (filter == 2) {
        for (std::size_t i = 0; i < size; ++i) row[i] += above[i];
    }
    if (step == 1) unfilter_from_left<1>(filter, row, above, size);
    if (step == 2) unfilter_from_left<2>(filter, row, above, size);
    if (step == 3) unfilter_from_left<3>(filter, row, above, size);
    if (step == 4) unfilter_from_left<4>(filter, row, above, size);
    if (step == 6) unfilter_from_left<6>(filter, row, above, size);
    if (step == 8) unfilter_from_left<8>(filter, row, above, size);
    return filter <= 4;
}

}  // namespace rastile::detail
