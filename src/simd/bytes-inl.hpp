// A vector's bytes. The scalar target has no such view of its one lane, so its kernels need a plain loop instead.
#if defined(RASTILE_BYTES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef RASTILE_BYTES_INL
#undef RASTILE_BYTES_INL
#else
#define RASTILE_BYTES_INL
#endif

#include "simd/quads-inl.hpp"

#if HWY_TARGET != HWY_SCALAR
HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

using ByteTag = hn::Repartition<std::uint8_t, IntTag>;
using Bytes = hn::Vec<ByteTag>;
using BytePattern = std::array<std::uint8_t, 16>;

HWY_INLINE Bytes as_bytes(Int words) { return hn::BitCast(ByteTag(), words.raw); }
HWY_INLINE Int as_words(Bytes bytes) { return hn::BitCast(IntTag(), bytes); }

/// In each block of 16 bytes, byte n gets byte `pattern[n]`.
HWY_INLINE Int pick_bytes(Int words, const BytePattern& pattern) {
    const Bytes places = hn::LoadDup128(ByteTag(), pattern.data());
#if HWY_ARCH_WASM
    return hn::Vec<IntTag>{wasm_i8x16_swizzle(words.raw.raw, places.raw)};  // Highway 1.0 takes a byte at a time
#else
    return as_words(hn::TableLookupBytes(as_bytes(words), places));
#endif
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#endif
