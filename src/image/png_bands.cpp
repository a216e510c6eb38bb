// The waves of png_filters.cpp, for the common pixels: a row to each 32-bit lane, and all arithmetic in bytes.
#include "image/png_bands.hpp"

#include <algorithm>
#include <utility>

#include "files/bytes.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "image/png_bands.cpp"
#include <hwy/foreach_target.h>

#include "simd/bytes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR

bool unfilter_in_lanes(std::uint8_t* /*first*/, int /*count*/, const std::uint8_t* /*above*/, std::ptrdiff_t /*size*/,
                       int /*step*/) {
    return false;
}

#else

namespace {

/// The lesser or the greater of left and above is nearest to left + above − corner, or else the corner between them.
HWY_INLINE Bytes paeth(Bytes left, Bytes above, Bytes corner) {
    const Bytes low = hn::Min(left, above), high = hn::Max(left, above);
    const Bytes from_low = hn::SaturatedSub(high, corner), from_high = hn::SaturatedSub(corner, low);
    const auto is_half_or_less = [](Bytes a, Bytes b)
                                     HWY_ATTR { return hn::Eq(hn::Min(a, hn::SaturatedSub(b, a)), a); };
    return hn::IfThenElse(is_half_or_less(from_high, from_low), high,
                          hn::IfThenElse(is_half_or_less(from_low, from_high), low, corner));
}

template <int Step>
class Band {
public:
    HWY_INLINE Band(std::uint8_t* first, int count, const std::uint8_t* above, std::ptrdiff_t size)
        : first_(first), above_(above), count_(count), size_(size) {
        std::array<std::int32_t, lanes> filters{};
        for (int row = 0; row < count; ++row) filters[row] = first[row * (size + 1) - 1];
        const Int filter = load(filters.data());
        // With the neighbours that it ignores taken as zero, every filter but the average is Paeth's.
        uses_left_ = zero_unless((filter == from_left) | (filter == from_paeth), Int(-1));
        uses_above_ = zero_unless((filter == from_above) | (filter == from_paeth), Int(-1));
        averages_ = zero_unless(filter == from_average, Int(-1));
    }

    HWY_INLINE void run() {
        for (std::ptrdiff_t start = 0; start < size_ + (lanes - 1) * Step; start += block_bytes) {
            const bool is_inside = count_ == lanes && start >= (lanes - 1) * Step &&
                                   start + Block().size() <= static_cast<std::size_t>(size_);
            is_inside ? in_place(start) : in_a_copy(start);
        }
    }

private:
    static constexpr int quads = 4;
    static constexpr std::ptrdiff_t quad_bytes = std::ptrdiff_t{4} * Step, block_bytes = quads * quad_bytes;
    using Block = std::array<std::uint8_t, block_bytes + 4>;

    /// Each row is a pixel behind the one above it.
    HWY_INLINE void in_place(std::ptrdiff_t start) {
        LanePointers<std::uint8_t> rows;
        for (int row = 0; row < lanes; ++row) rows[row] = first_ + row * (size_ + 1 - Step) + start;
        undo(rows, above_ + start);
    }

    /// At the ends, where what lies outside must count as zero.
    HWY_NOINLINE void in_a_copy(std::ptrdiff_t start) {
        std::array<Block, lanes> copies{};
        Block top{};
        const auto for_overlap = [&](std::ptrdiff_t from, const auto& copy) {
            const std::ptrdiff_t begin = std::max<std::ptrdiff_t>(from, 0), end = std::min(from + block_bytes, size_);
            if (begin < end) copy(begin, begin - from, end - begin);
        };
        for_overlap(start, [&](auto at, auto place, auto bytes) { std::copy_n(above_ + at, bytes, &top[place]); });
        LanePointers<std::uint8_t> rows;
        for (int row = 0; row < lanes; ++row) rows[row] = copies[row].data();
        for (std::ptrdiff_t row = 0; row < count_; ++row)
            for_overlap(start - row * Step, [&](auto at, auto place, auto bytes) {
                std::copy_n(first_ + row * (size_ + 1) + at, bytes, rows[row] + place);
            });
        undo(rows, top.data());
        for (std::ptrdiff_t row = 0; row < count_; ++row)
            for_overlap(start - row * Step, [&](auto at, auto place, auto bytes) {
                std::copy_n(rows[row] + place, bytes, first_ + row * (size_ + 1) + at);
            });
    }

    HWY_INLINE Int next_pixels(Int filtered, const std::uint8_t* top) {
        const Int up = select(lane_index() == 0, Int(read_little_endian<std::int32_t>(top)),
                              pick_lanes(left_, max(lane_index() - 1, 0)));
        const Bytes left = as_bytes(left_), odd = hn::And(hn::Xor(left, as_bytes(up)), hn::Set(ByteTag(), 1));
        const Bytes mean = hn::And(hn::Sub(hn::AverageRound(left, as_bytes(up)), odd), as_bytes(averages_));
        const Bytes guess = paeth(as_bytes(left_ & uses_left_), as_bytes(up & uses_above_),
                                  as_bytes(corner_ & uses_left_ & uses_above_));
        corner_ = up;
        return left_ = as_words(hn::Add(hn::Add(as_bytes(filtered), mean), guess));
    }

    HWY_INLINE void undo(const LanePointers<std::uint8_t>& rows, const std::uint8_t* top) {
        // Three-byte pixels get a fourth. A store then runs into the next quad, so all are loaded first.
        constexpr BytePattern spread{0, 1, 2, 12, 3, 4, 5, 13, 6, 7, 8, 14, 9, 10, 11, 15},
            close_up{0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 3, 7, 11, 15};
        const auto arranged = [](const Quad& blocks, const BytePattern& pattern) HWY_ATTR {
            return Step == 4 ? blocks
                             : Quad{pick_bytes(blocks.a, pattern), pick_bytes(blocks.b, pattern),
                                    pick_bytes(blocks.c, pattern), pick_bytes(blocks.d, pattern)};
        };
        std::array<Quad, quads> pixels;
        HWY_UNROLL(4)
        for (int quad = 0; quad < quads; ++quad)
            pixels[quad] = transpose(arranged(load_blocks(rows, quad * Step), spread));
        HWY_UNROLL(4)
        for (int quad = 0; quad < quads; ++quad) {
            for (Int* column : {&pixels[quad].a, &pixels[quad].b, &pixels[quad].c, &pixels[quad].d}) {
                const Int undone = next_pixels(*column, std::exchange(top, top + Step));
                *column = Step == 4 ? undone : (undone & 0xFFFFFF) | (*column & ~0xFFFFFF);
            }
            store_blocks(arranged(transpose(pixels[quad]), close_up), rows, quad * Step);
        }
    }

    std::uint8_t* first_;
    const std::uint8_t* above_;
    int count_;
    std::ptrdiff_t size_;
    Int uses_left_, uses_above_, averages_, left_ = 0, corner_ = 0;
};

}  // namespace

bool unfilter_in_lanes(std::uint8_t* first, int count, const std::uint8_t* above, std::ptrdiff_t size, int step) {
    for (int row = 0; row < count; row += lanes) {
        std::uint8_t* own = first + row * (size + 1);
        const std::uint8_t* before = row == 0 ? above : own - (size + 1);
        const int rows = std::min(count - row, lanes);
        step == 3 ? Band<3>(own, rows, before, size).run() : Band<4>(own, rows, before, size).run();
    }
    return true;
}

#endif

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

bool unfilter_in_lanes(Simd simd, std::uint8_t* first, int count, const std::uint8_t* above, std::ptrdiff_t size,
                       int step) {
    return RASTILE_KERNEL(simd, unfilter_in_lanes)(first, count, above, size, step);
}

}  // namespace rastile::detail
#endif
