// The block of a tile's samples that one vector covers. Most triangles are too narrow to fill 16 lanes in a row, so a
// vector that wide takes two rows of eight.
#if defined(RASTILE_BLOCKS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef RASTILE_BLOCKS_INL
#undef RASTILE_BLOCKS_INL
#else
#define RASTILE_BLOCKS_INL
#endif

#include "raster/tile.hpp"
#include "simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

inline constexpr int block_width = std::min(lanes, 8), block_height = lanes / block_width;
/// From a block to the one below it, in a tile's buffers.
inline constexpr int block_step = block_height * tile_size;

HWY_INLINE Int column_in_block() { return lane_index() & (block_width - 1); }
HWY_INLINE Int row_in_block() { return shift_right<3>(lane_index()); }
HWY_INLINE Int offset_in_block() { return shift_left<tile_bits>(row_in_block()) + column_in_block(); }

template <class Number>
HWY_INLINE auto load_block(const Number* corner) -> decltype(load(corner)) {
#if HWY_MAX_BYTES > 32
    const hn::CappedTag<Number, block_width> row;
    return hn::Combine(hn::ScalableTag<Number>(), hn::LoadU(row, corner + tile_size), hn::LoadU(row, corner));
#else
    return load(corner);
#endif
}

template <class Vector, class Number>
HWY_INLINE void store_block(Vector block, Number* corner) {
#if HWY_MAX_BYTES > 32
    const hn::CappedTag<Number, block_width> row;
    hn::StoreU(hn::LowerHalf(row, block.raw), row, corner);
    hn::StoreU(hn::UpperHalf(row, block.raw), row, corner + tile_size);
#else
    store(block, corner);
#endif
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
