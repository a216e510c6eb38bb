// A pixel waits for the one on its left and the one above it, so a single row leaves a CPU mostly idle. Several rows
// are therefore undone at once, each a pixel behind the one above, in the lanes of the compiler's own small vectors.
#include "image/png_filters.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <utility>

#include "image/png_bands.hpp"

namespace rastile::detail {
namespace {

using Shorts = std::int16_t __attribute__((vector_size(16)));
using SixteenBytes = std::uint8_t __attribute__((vector_size(16)));
using EightBytes = std::uint8_t __attribute__((vector_size(8)));
using TwoWords = std::uint64_t __attribute__((vector_size(16)));

Shorts widen(std::uint64_t word) {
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

/// Undoes `Vectors` × `per_vector` rows. Row r is at pixel x − r when the first is at x.
template <int Step, int Vectors>
class Wavefront {
public:
    static constexpr int slot = std::bit_ceil(unsigned{Step}), per_vector = 8 / slot, rows = Vectors * per_vector;

    Wavefront(std::uint8_t* first, int count, const std::uint8_t* above, std::ptrdiff_t size)
        : first_(first), above_(above), count_(std::min(count, rows)), width_(size / Step), skew_(size + 1 - Step) {
        for (int lane = 0; lane < 8 * Vectors && lane / slot < count; ++lane) {
            const int filter = first[lane / slot * (size + 1) - 1];
            // With the neighbours that it ignores taken as zero, every other filter is Paeth's.
            uses_left_[lane / 8][lane % 8] = filter == from_left || filter == from_paeth ? -1 : 0;
            uses_above_[lane / 8][lane % 8] = filter == from_above || filter == from_paeth ? -1 : 0;
            averages_[lane / 8][lane % 8] = filter == from_average ? -1 : 0;
        }
    }

    [[gnu::flatten]] void run() const {
        State state{};
        std::ptrdiff_t x = 0;
        for (; x < rows; ++x) advance<true>(x, state);
        for (; x < width_ && count_ == rows; ++x) advance<false>(x, state);
        for (; x < width_ + rows; ++x) advance<true>(x, state);
    }

private:
    struct State {
        std::array<Shorts, Vectors> left, corner;
    };

    static std::uint64_t read_slot(const std::uint8_t* from) {
        std::uint64_t word = 0;
        std::memcpy(&word, from, slot);
        return word;
    }

    /// Moves the lanes up by one slot, and fills the first from the last slot of `before`.
    template <int... Lane>
    static Shorts shifted(Shorts lanes, Shorts before, std::integer_sequence<int, Lane...> /*unused*/) {
        const Shorts zero{};
        return __builtin_shufflevector(zero, lanes, (Lane + 8 - slot)...) |
               __builtin_shufflevector(before, zero, (Lane + 8 - slot)...);
    }

    template <bool AtEdge>
    void advance(std::ptrdiff_t x, State& state) const {
        const auto is_inside = [&](int row) { return !AtEdge || (row < count_ && x >= row && x - row < width_); };
        const auto pixel = [&](int row) { return first_ + x * Step + row * skew_; };
        Shorts before = widen(is_inside(0) ? read_slot(above_ + x * Step) << (64 - 8 * slot) : 0);
        for (int v = 0; v < Vectors; ++v) {
            std::uint64_t word = 0;
            for (int i = 0, row = v * per_vector; i < per_vector; ++i, ++row)
                word |= is_inside(row) ? read_slot(pixel(row)) << 8 * slot * i : 0;
            const Shorts left = state.left[v], up = shifted(left, before, std::make_integer_sequence<int, 8>());
            const Shorts predicted =
                paeth(left & uses_left_[v], up & uses_above_[v], state.corner[v] & uses_left_[v] & uses_above_[v]) |
                ((left + up) >> 1 & averages_[v]);
            before = left;
            state.corner[v] = up;
            // Adding as bytes wraps around, and leaves the high halves zero.
            state.left[v] = reinterpret_cast<Shorts>(reinterpret_cast<SixteenBytes>(widen(word)) +
                                                     reinterpret_cast<SixteenBytes>(predicted));
            word = std::bit_cast<std::uint64_t>(__builtin_convertvector(state.left[v], EightBytes));
            for (int i = 0, row = v * per_vector; i < per_vector; ++i, ++row) {
                const std::uint64_t result = word >> 8 * slot * i;
                if (is_inside(row)) std::memcpy(pixel(row), &result, Step);
            }
        }
    }

    std::uint8_t* first_;
    const std::uint8_t* above_;
    int count_;
    std::ptrdiff_t width_, skew_;
    std::array<Shorts, Vectors> uses_left_{}, uses_above_{}, averages_{};
};

template <int Step, int Vectors>
void unfilter_in_waves(std::uint8_t* first, int count, const std::uint8_t* above, std::ptrdiff_t size) {
    for (constexpr int rows = Wavefront<Step, Vectors>::rows; count > 0; count -= rows) {
        Wavefront<Step, Vectors>(first, count, above, size).run();
        if (count <= rows) return;
        first += rows * (size + 1);
        above = first - (size + 1);
    }
}

}  // namespace

bool unfilter_png_rows(Simd simd, std::uint8_t* first, int count, const std::uint8_t* above, std::size_t size,
                       std::size_t step) {
    bool looks_left = false;
    for (int y = 0; y < count; ++y) {
        const int filter = *(first + y * (size + 1) - 1);
        if (filter > from_paeth) return false;
        looks_left |= filter != no_filter && filter != from_above;
    }
    if (looks_left) {
        if ((step == 3 || step == 4) &&
            unfilter_in_lanes(simd, first, count, above, static_cast<std::ptrdiff_t>(size), static_cast<int>(step)))
            return true;
        const auto unfilter = step == 1   ? unfilter_in_waves<1, 1>
                              : step == 2 ? unfilter_in_waves<2, 2>
                              : step == 3 ? unfilter_in_waves<3, 2>
                              : step == 4 ? unfilter_in_waves<4, 2>
                              : step == 6 ? unfilter_in_waves<6, 2>
                                          : unfilter_in_waves<8, 2>;
        unfilter(first, count, above, static_cast<std::ptrdiff_t>(size));
        return true;
    }
    for (std::uint8_t* row = first; count > 0; --count, above = std::exchange(row, row + size + 1)) {
        if (row[-1] == no_filter) continue;
        for (std::size_t i = 0; i < size; ++i) row[i] += above[i];
    }
    return true;
}

}  // namespace rastile::detail
