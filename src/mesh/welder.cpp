#include "mesh/welder.hpp"

#include <bit>

#include "rastile/mesh.hpp"

namespace rastile::detail {

Welder::Welder(std::size_t expected_count) {
    distinct.reserve(expected_count);
    make_room(expected_count);
}

std::size_t Welder::first_slot(const glm::vec3& position) const {
    std::uint64_t hash = 0;
    // Adding zero turns −0 into 0.
    for (int axis = 0; axis < 3; ++axis)
        hash = (std::rotl(hash, 29) ^ std::bit_cast<std::uint32_t>(position[axis] + 0.0F)) * 0x9E3779B97F4A7C15;
    return (hash >> 32) & (slots_.size() - 1);
}

std::uint32_t& Welder::slot_for(const glm::vec3& position) {
    std::size_t slot = first_slot(position);
    while (slots_[slot] != no_index && distinct[slots_[slot]] != position) slot = (slot + 1) & (slots_.size() - 1);
    return slots_[slot];
}

void Welder::make_room(std::size_t count) {
    slots_.assign(std::bit_ceil(2 * count + 2), no_index);
    for (std::uint32_t number = 0; number < distinct.size(); ++number) {
        if (is_finite(distinct[number])) slot_for(distinct[number]) = number;
    }
}

void Welder::add(std::span<const glm::vec3> positions, std::uint32_t* numbers) {
    constexpr std::size_t lookahead = 24;
    for (std::size_t i = 0; i < positions.size(); ++i) {
        if (i + lookahead < positions.size()) __builtin_prefetch(&slots_[first_slot(positions[i + lookahead])]);
        if (2 * distinct.size() > slots_.size()) make_room(2 * distinct.size());
        std::uint32_t unshared = no_index;
        std::uint32_t& slot = is_finite(positions[i]) ? slot_for(positions[i]) : unshared;
        if (slot == no_index) {
            slot = static_cast<std::uint32_t>(distinct.size());
            distinct.push_back(positions[i]);
        }
        numbers[i] = slot;
    }
}

}  // namespace rastile::detail
