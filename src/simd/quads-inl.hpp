// Moves 16-byte records between memory and lanes. One load a lane and a transposition fetch four fields for the
// price of about one hardware gather.
#if defined(RASTILE_QUADS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef RASTILE_QUADS_INL
#undef RASTILE_QUADS_INL
#else
#define RASTILE_QUADS_INL
#endif

#include "simd/float3-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

/// The four 32-bit words of each lane's record.
struct Quad {
    Int a, b, c, d;
};

/// The first three.
HWY_INLINE Float3 as_vector(const Quad& quad) { return {as_float(quad.a), as_float(quad.b), as_float(quad.c)}; }

template <class Record>
using LanePointers = std::array<Record*, lanes>;

template <class Record>
HWY_INLINE LanePointers<Record> pointers_at(Record* base, const std::int32_t* indices) {
    LanePointers<Record> pointers;
    HWY_UNROLL(16)
    for (int lane = 0; lane < lanes; ++lane) pointers[lane] = base + static_cast<std::uint32_t>(indices[lane]);
    return pointers;
}
template <class Record>
HWY_INLINE LanePointers<Record> pointers_at(Record* base, Int index) {
    return pointers_at(base, spill(index).data());
}

#if HWY_TARGET == HWY_SCALAR

template <class Record>
HWY_INLINE Quad load_quads(const LanePointers<Record>& records, std::ptrdiff_t word = 0) {
    const auto* words = reinterpret_cast<const std::int32_t*>(records[0]) + word;
    return {load(words), load(words + 1), load(words + 2), load(words + 3)};
}

template <class Record>
HWY_INLINE void store_quads(const Quad& quad, const LanePointers<Record>& records, std::ptrdiff_t word = 0) {
    auto* words = reinterpret_cast<std::int32_t*>(records[0]) + word;
    store(quad.a, words), store(quad.b, words + 1), store(quad.c, words + 2), store(quad.d, words + 3);
}

#else

/// Transposes 4×4 words within each 128-bit block.
HWY_INLINE Quad transpose(const Quad& in) {
    const IntTag narrow;
    const hn::RepartitionToWide<IntTag> wide;
    const auto ab_low = hn::BitCast(wide, hn::InterleaveLower(narrow, in.a.raw, in.b.raw));
    const auto ab_high = hn::BitCast(wide, hn::InterleaveUpper(narrow, in.a.raw, in.b.raw));
    const auto cd_low = hn::BitCast(wide, hn::InterleaveLower(narrow, in.c.raw, in.d.raw));
    const auto cd_high = hn::BitCast(wide, hn::InterleaveUpper(narrow, in.c.raw, in.d.raw));
    return {hn::BitCast(narrow, hn::InterleaveLower(wide, ab_low, cd_low)),
            hn::BitCast(narrow, hn::InterleaveUpper(wide, ab_low, cd_low)),
            hn::BitCast(narrow, hn::InterleaveLower(wide, ab_high, cd_high)),
            hn::BitCast(narrow, hn::InterleaveUpper(wide, ab_high, cd_high))};
}

/// Fills each 128-bit block from every fourth record.
template <class Tag, class Record>
HWY_INLINE hn::Vec<Tag> load_block_row(Tag tag, Record* const* records, std::ptrdiff_t word) {
    if constexpr (hn::MaxLanes(Tag()) == 4) {
        return hn::LoadU(tag, reinterpret_cast<const std::int32_t*>(*records) + word);
    } else {
        const hn::Half<Tag> half;
        return hn::Combine(tag, load_block_row(half, records + hn::MaxLanes(half), word),
                           load_block_row(half, records, word));
    }
}

/// `load_quads`, before its transposition: each block of 16 bytes is one record's.
template <class Record>
HWY_INLINE Quad load_blocks(const LanePointers<Record>& records, std::ptrdiff_t word) {
    const IntTag tag;
    return {load_block_row(tag, &records[0], word), load_block_row(tag, &records[1], word),
            load_block_row(tag, &records[2], word), load_block_row(tag, &records[3], word)};
}

/// Reads the four words from `word` on, in each lane's record.
template <class Record>
HWY_INLINE Quad load_quads(const LanePointers<Record>& records, std::ptrdiff_t word = 0) {
    return transpose(load_blocks(records, word));
}

template <class Tag, class Record>
HWY_INLINE void store_block_rows(Tag tag, hn::Vec<Tag> a, hn::Vec<Tag> b, hn::Vec<Tag> c, hn::Vec<Tag> d,
                                 Record* const* records, std::ptrdiff_t word) {
    if constexpr (hn::MaxLanes(Tag()) == 4) {
        hn::StoreU(a, tag, reinterpret_cast<std::int32_t*>(records[0]) + word);
        hn::StoreU(b, tag, reinterpret_cast<std::int32_t*>(records[1]) + word);
        hn::StoreU(c, tag, reinterpret_cast<std::int32_t*>(records[2]) + word);
        hn::StoreU(d, tag, reinterpret_cast<std::int32_t*>(records[3]) + word);
    } else {
        const hn::Half<Tag> half;
        store_block_rows(half, hn::LowerHalf(half, a), hn::LowerHalf(half, b), hn::LowerHalf(half, c),
                         hn::LowerHalf(half, d), records, word);
        store_block_rows(half, hn::UpperHalf(half, a), hn::UpperHalf(half, b), hn::UpperHalf(half, c),
                         hn::UpperHalf(half, d), records + hn::MaxLanes(half), word);
    }
}

template <class Record>
HWY_INLINE void store_blocks(const Quad& rows, const LanePointers<Record>& records, std::ptrdiff_t word) {
    store_block_rows(IntTag(), rows.a.raw, rows.b.raw, rows.c.raw, rows.d.raw, records.data(), word);
}

/// Writes the lanes in order, so the last one wins where two point to the same record.
template <class Record>
HWY_INLINE void store_quads(const Quad& quad, const LanePointers<Record>& records, std::ptrdiff_t word = 0) {
    store_blocks(transpose(quad), records, word);
}

#endif

/// Gives the chosen lanes consecutive records. Each other lane gets one that a later lane overwrites.
template <class Record>
HWY_INLINE LanePointers<Record> assign_records(unsigned chosen, Record*& next) {
    LanePointers<Record> records;
    HWY_UNROLL(16)
    for (int lane = 0; lane < lanes; ++lane) {
        records[lane] = next;
        next += chosen >> lane & 1;
    }
    return records;
}

/// Lane n points to `first[n]`.
template <class Record>
HWY_INLINE LanePointers<Record> consecutive(Record* first) {
    LanePointers<Record> pointers;
    HWY_UNROLL(16)
    for (int lane = 0; lane < lanes; ++lane) pointers[lane] = first + lane;
    return pointers;
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
