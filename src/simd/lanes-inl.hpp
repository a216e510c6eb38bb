// Value types for kernels: `Float`, `Int` and `Mask` hold one number for each lane of a Highway vector, so a
// kernel reads like scalar code. Like every -inl.hpp file, this is compiled once for each instruction set.
//
// Only operations that round alike on every CPU belong here: no fused multiply-add and no approximate reciprocal.
// `min`, `max` and `truncate` treat NaN differently from CPU to CPU, so use `within` where one can arrive.
#if defined(RASTILE_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef RASTILE_LANES_INL
#undef RASTILE_LANES_INL
#else
#define RASTILE_LANES_INL
#endif

#include <hwy/highway.h>

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>

#include "simd/dispatch.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using FloatTag = hn::ScalableTag<float>;
using IntTag = hn::RebindToSigned<FloatTag>;
using UnsignedTag = hn::RebindToUnsigned<FloatTag>;
inline constexpr int lanes = hn::MaxLanes(FloatTag());

struct Float {
    Float() = default;
    HWY_INLINE Float(float value) : raw(hn::Set(FloatTag(), value)) {}
    HWY_INLINE Float(hn::Vec<FloatTag> vector) : raw(vector) {}
    hn::Vec<FloatTag> raw;
};

/// Arithmetic wraps around.
struct Int {
    Int() = default;
    HWY_INLINE Int(std::int32_t value) : raw(hn::Set(IntTag(), value)) {}
    HWY_INLINE Int(hn::Vec<IntTag> vector) : raw(vector) {}
    hn::Vec<IntTag> raw;
};

struct Mask {
    hn::Mask<FloatTag> raw;
};

// Memory, with any alignment.
HWY_INLINE Float load(const float* from) { return hn::LoadU(FloatTag(), from); }
HWY_INLINE Int load(const std::int32_t* from) { return hn::LoadU(IntTag(), from); }
HWY_INLINE void store(Float value, float* to) { hn::StoreU(value.raw, FloatTag(), to); }
HWY_INLINE void store(Int value, std::int32_t* to) { hn::StoreU(value.raw, IntTag(), to); }
HWY_INLINE Float gather(const float* base, Int index) { return hn::GatherIndex(FloatTag(), base, index.raw); }
HWY_INLINE Int gather(const std::int32_t* base, Int index) { return hn::GatherIndex(IntTag(), base, index.raw); }

// Floats.
HWY_INLINE Float operator+(Float a, Float b) { return hn::Add(a.raw, b.raw); }
HWY_INLINE Float operator-(Float a, Float b) { return hn::Sub(a.raw, b.raw); }
HWY_INLINE Float operator*(Float a, Float b) { return hn::Mul(a.raw, b.raw); }
HWY_INLINE Float operator/(Float a, Float b) { return hn::Div(a.raw, b.raw); }
HWY_INLINE Float operator-(Float a) { return hn::Neg(a.raw); }
HWY_INLINE void operator+=(Float& a, Float b) { a = a + b; }
HWY_INLINE void operator*=(Float& a, Float b) { a = a * b; }
#if HWY_ARCH_WASM
// These are x86's single instructions, which the ordinary ones are not.
HWY_INLINE Float min(Float a, Float b) { return hn::Vec<FloatTag>{wasm_f32x4_pmin(b.raw.raw, a.raw.raw)}; }
HWY_INLINE Float max(Float a, Float b) { return hn::Vec<FloatTag>{wasm_f32x4_pmax(b.raw.raw, a.raw.raw)}; }
#else
HWY_INLINE Float min(Float a, Float b) { return hn::Min(a.raw, b.raw); }
HWY_INLINE Float max(Float a, Float b) { return hn::Max(a.raw, b.raw); }
#endif
HWY_INLINE Float abs(Float a) { return hn::Abs(a.raw); }
HWY_INLINE Float sqrt(Float a) { return hn::Sqrt(a.raw); }
HWY_INLINE Float floor(Float a) { return hn::Floor(a.raw); }
HWY_INLINE Mask operator<(Float a, Float b) { return {hn::Lt(a.raw, b.raw)}; }
HWY_INLINE Mask operator>(Float a, Float b) { return {hn::Gt(a.raw, b.raw)}; }
HWY_INLINE Mask operator<=(Float a, Float b) { return {hn::Le(a.raw, b.raw)}; }
HWY_INLINE Mask operator>=(Float a, Float b) { return {hn::Ge(a.raw, b.raw)}; }
HWY_INLINE Mask operator==(Float a, Float b) { return {hn::Eq(a.raw, b.raw)}; }

// Integers.
HWY_INLINE hn::Vec<UnsignedTag> as_unsigned(Int a) { return hn::BitCast(UnsignedTag(), a.raw); }
HWY_INLINE Int as_signed(hn::Vec<UnsignedTag> a) { return hn::BitCast(IntTag(), a); }
HWY_INLINE Int operator+(Int a, Int b) { return hn::Add(a.raw, b.raw); }
HWY_INLINE Int operator-(Int a, Int b) { return hn::Sub(a.raw, b.raw); }
HWY_INLINE Int operator*(Int a, Int b) { return as_signed(hn::Mul(as_unsigned(a), as_unsigned(b))); }
HWY_INLINE Int operator&(Int a, Int b) { return hn::And(a.raw, b.raw); }
HWY_INLINE Int operator|(Int a, Int b) { return hn::Or(a.raw, b.raw); }
HWY_INLINE void operator+=(Int& a, Int b) { a = a + b; }
HWY_INLINE Int min(Int a, Int b) { return hn::Min(a.raw, b.raw); }
HWY_INLINE Int max(Int a, Int b) { return hn::Max(a.raw, b.raw); }
HWY_INLINE Mask operator<(Int a, Int b) { return {hn::RebindMask(FloatTag(), hn::Lt(a.raw, b.raw))}; }
HWY_INLINE Mask operator>(Int a, Int b) { return b < a; }
HWY_INLINE Mask operator==(Int a, Int b) { return {hn::RebindMask(FloatTag(), hn::Eq(a.raw, b.raw))}; }
template <int Bits>
HWY_INLINE Int shift_left(Int a) {
    return as_signed(hn::ShiftLeft<Bits>(as_unsigned(a)));
}
/// Keeps the sign.
template <int Bits>
HWY_INLINE Int shift_right(Int a) {
    return hn::ShiftRight<Bits>(a.raw);
}
HWY_INLINE Int low_half(Int a) { return a & 0xFFFF; }
HWY_INLINE Int high_half(Int a) { return as_signed(hn::ShiftRight<16>(as_unsigned(a))); }
HWY_INLINE Int lane_index() { return hn::Iota(IntTag(), 0); }
HWY_INLINE std::int32_t first_lane(Int a) { return hn::GetLane(a.raw); }

// Conversions.
HWY_INLINE Float to_float(Int a) { return hn::ConvertTo(FloatTag(), a.raw); }
/// The value must fit. Highway's own conversion saturates, which costs three more instructions on x86.
HWY_INLINE Int truncate(Float a) {
#if HWY_ARCH_X86 && HWY_TARGET != HWY_SCALAR
    using Words = std::int32_t __attribute__((vector_size(sizeof(a.raw))));
    return hn::Vec<IntTag>{
        reinterpret_cast<decltype(hn::Zero(IntTag()).raw)>(__builtin_convertvector(a.raw.raw, Words))};
#else
    return hn::ConvertTo(IntTag(), a.raw);
#endif
}
HWY_INLINE Float as_float(Int bits) { return hn::BitCast(FloatTag(), bits.raw); }
HWY_INLINE Int as_bits(Float a) { return hn::BitCast(IntTag(), a.raw); }
/// For |a| < 2²². Adding 1.5 × 2²³ pushes the fraction out of the mantissa, which is cheaper than `truncate`.
HWY_INLINE Int round_small(Float a) { return as_bits(a + 12582912.0F) - 0x4B400000; }

// Masks.
HWY_INLINE Mask operator&(Mask a, Mask b) { return {hn::And(a.raw, b.raw)}; }
HWY_INLINE Mask operator|(Mask a, Mask b) { return {hn::Or(a.raw, b.raw)}; }
HWY_INLINE Mask operator^(Mask a, Mask b) { return {hn::Xor(a.raw, b.raw)}; }
HWY_INLINE Mask operator~(Mask a) { return {hn::Not(a.raw)}; }
HWY_INLINE Mask and_not(Mask a, Mask excluded) { return {hn::AndNot(excluded.raw, a.raw)}; }
HWY_INLINE Mask uniform_mask(bool value) { return Int(value ? 1 : 0) == 1; }
/// Bit n is lane n.
HWY_INLINE unsigned lane_bits(Mask a) {
#if HWY_ARCH_WASM
    return wasm_i32x4_bitmask(a.raw.raw);  // Highway 1.0 takes a lane at a time
#else
    std::uint64_t bits = 0;
    hn::StoreMaskBits(FloatTag(), a.raw, reinterpret_cast<std::uint8_t*>(&bits));
    return static_cast<unsigned>(bits);
#endif
}
HWY_INLINE bool any(Mask a) { return HWY_ARCH_WASM ? lane_bits(a) != 0 : !hn::AllFalse(FloatTag(), a.raw); }
HWY_INLINE bool all(Mask a) { return hn::AllTrue(FloatTag(), a.raw); }
HWY_INLINE Float select(Mask mask, Float yes, Float no) { return hn::IfThenElse(mask.raw, yes.raw, no.raw); }
HWY_INLINE Int select(Mask mask, Int yes, Int no) {
    return hn::IfThenElse(hn::RebindMask(IntTag(), mask.raw), yes.raw, no.raw);
}
HWY_INLINE Float zero_unless(Mask mask, Float value) { return hn::IfThenElseZero(mask.raw, value.raw); }
HWY_INLINE Int zero_unless(Mask mask, Int value) {
    return hn::IfThenElseZero(hn::RebindMask(IntTag(), mask.raw), value.raw);
}

/// `value`, or `low` if that is larger or `value` is NaN.
HWY_INLINE Float at_least(Float value, Float low) {
#if (HWY_ARCH_X86 || HWY_ARCH_WASM) && HWY_TARGET != HWY_SCALAR
    return max(value, low);  // maxps returns its second operand for NaN
#else
    return select(value > low, value, low);
#endif
}
/// Clamps. NaN gives `low`.
HWY_INLINE Float within(Float value, Float low, Float high) { return min(at_least(value, low), high); }
HWY_INLINE Float saturate(Float value) { return within(value, 0.0F, 1.0F); }
HWY_INLINE Float mix(Float a, Float b, Float t) { return a + (b - a) * t; }

/// The lanes as an array.
HWY_INLINE std::array<std::int32_t, lanes> spill(Int value) {
    std::array<std::int32_t, lanes> values;
    store(value, values.data());
    asm("" : "+m"(values));  // keeps it in memory: loading a lane is cheaper than extracting it
    return values;
}

/// Lane n gets lane `sources[n]` of `values`.
HWY_INLINE Int pick_lanes(Int values, Int sources) {
#if HWY_ARCH_WASM
    const Int bytes = sources * 0x04040404 + 0x03020100;
    return hn::Vec<IntTag>{wasm_i8x16_swizzle(values.raw.raw, bytes.raw.raw)};  // Highway 1.0 takes a byte at a time
#else
    return hn::TableLookupLanes(values.raw, hn::IndicesFromVec(IntTag(), sources.raw));
#endif
}

/// Moves the chosen lanes to the front, in order.
class Packer {
public:
    HWY_INLINE explicit Packer(Mask chosen) : count(std::popcount(lane_bits(chosen))), chosen_(chosen) {}

    /// Writes a whole vector, of which the first `count` lanes matter.
    HWY_INLINE void write(Int value, std::int32_t* to) const {
#if HWY_TARGET == HWY_AVX2 || HWY_ARCH_WASM
        store(pick_lanes(value, load(orders[lane_bits(chosen_)].data())), to);
#else
        store(hn::Compress(value.raw, hn::RebindMask(IntTag(), chosen_.raw)), to);
#endif
    }
    HWY_INLINE void write(Float value, float* to) const { write(as_bits(value), reinterpret_cast<std::int32_t*>(to)); }

    int count;

private:
#if HWY_TARGET == HWY_AVX2 || HWY_ARCH_WASM
    // Highway 1.0's Compress makes GCC copy a 1 KB table to the stack on every call, and is slow in WebAssembly.
    alignas(32) static constexpr auto orders = [] {
        std::array<std::array<std::int32_t, lanes>, 1 << lanes> table{};
        for (unsigned bits = 0; bits < table.size(); ++bits) {
            for (int lane = 0, next = 0; lane < lanes; ++lane) {
                if (bits >> lane & 1) table[bits][next++] = lane;
            }
        }
        return table;
    }();
#endif
    Mask chosen_;
};

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
