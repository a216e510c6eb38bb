// Sorts things along a Morton curve, which keeps neighbours in space mostly next to each other.
#pragma once

#include <cstdint>
#include <utility>

#include "base/buffer.hpp"
#include "base/parallel.hpp"
#include "mesh/box.hpp"

namespace rastile::detail {

struct Placed {
    std::uint32_t cell;  ///< The Morton code of its centre.
    std::uint32_t index;
};

class MortonGrid {
public:
    static constexpr int bits = 10;

    explicit MortonGrid(const Box& box) : low_(box.low) {
        const glm::dvec3 size = glm::dvec3(box.high) - low_;
        scale_ = last_cell / std::max({size.x, size.y, size.z, 1e-300});
    }

    std::uint32_t cell_of(const glm::dvec3& point) const {
        const auto along = [&](double offset) {
            return spread_bits(static_cast<int>(std::min(std::max(0.0, offset * scale_), last_cell)));
        };
        return along(point.x - low_.x) | along(point.y - low_.y) << 1 | along(point.z - low_.z) << 2;
    }

private:
    static constexpr double last_cell = (1 << bits) - 1;

    static std::uint32_t spread_bits(std::uint32_t value) {
        value = (value | value << 16) & 0x030000FF;
        value = (value | value << 8) & 0x0300F00F;
        value = (value | value << 4) & 0x030C30C3;
        return (value | value << 2) & 0x09249249;
    }

    glm::dvec3 low_;
    double scale_;
};

/// One stable pass of a radix sort, on all threads. Leaves the result in `items`.
template <class Key>
void sort_by(Buffer<Placed>& items, Buffer<Placed>& spare, std::size_t key_count, const Key& key) {
    const std::size_t slices = std::min<std::size_t>(worker_count(), 1 + items.size() / 32768);
    const std::size_t grain = items.size() / slices + 1;
    std::vector<std::uint32_t> places(slices * key_count);
    parallel_ranges(items.size(), grain, [&](std::size_t begin, std::size_t end) {
        std::uint32_t* counts = &places[begin / grain * key_count];
        for (std::size_t i = begin; i < end; ++i) ++counts[key(items[i])];
    });
    std::uint32_t total = 0;
    for (std::size_t value = 0; value < key_count; ++value) {
        for (std::size_t slice = 0; slice < slices; ++slice)
            total += std::exchange(places[slice * key_count + value], total);
    }
    parallel_ranges(items.size(), grain, [&](std::size_t begin, std::size_t end) {
        std::uint32_t* next = &places[begin / grain * key_count];
        for (std::size_t i = begin; i < end; ++i) spare[next[key(items[i])]++] = items[i];
    });
    items.swap(spare);
}

inline void sort_by_cell(Buffer<Placed>& items, Buffer<Placed>& spare) {
    constexpr int bits = MortonGrid::bits;
    spare.resize(items.size());
    if (constexpr std::size_t few = 48; items.size() <= few) {
        for (auto next = items.begin(); next != items.end(); ++next)
            std::rotate(std::ranges::upper_bound(items.begin(), next, next->cell, {}, &Placed::cell), next, next + 1);
        return;
    }
    for (int shift = 0; shift < 3 * bits; shift += bits)
        sort_by(items, spare, 1 << bits, [&](const Placed& item) { return item.cell >> shift & ((1 << bits) - 1); });
}

}  // namespace rastile::detail
