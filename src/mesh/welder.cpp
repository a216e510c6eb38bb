#include "mesh/welder.hpp"

#include <array>
#include <bit>

#include "base/parallel.hpp"
#include "rastile/mesh.hpp"

namespace rastile::detail {
namespace {

/// Its highest bits are the best.
std::uint32_t hash_of(const glm::vec3& position) {
    // Adding zero turns −0 into 0.
    const auto bits = [](float value) -> std::uint64_t { return std::bit_cast<std::uint32_t>(value + 0.0F); };
    return (bits(position.x) * 0x9E3779B97F4A7C15 + bits(position.y) * 0xC2B2AE3D27D4EB4F +
            bits(position.z) * 0x165667B19E3779F9) >>
           32;
}

}  // namespace

Welder::Welder(std::size_t expected_count) {
    distinct.reserve(expected_count);
    make_room(expected_count + expected_count / 64);
}

[[gnu::flatten]] void Welder::Run::find_firsts(std::span<const glm::vec3> positions, std::uint32_t* places) {
    // A position that has been pushed out of this comes as a first again, which does no harm.
    constexpr int recent_bits = 13;
    std::array<std::uint16_t, 1 << recent_bits> recent{};
    firsts.resize(positions.size());
    hashes.resize(positions.size());
    std::uint32_t found = 0;
    for (std::uint32_t i = 0; i < positions.size(); ++i) {
        const std::uint32_t hash = hash_of(positions[i]), before = std::exchange(recent[hash >> (32 - recent_bits)], i);
        const bool is_repeat = before < i && positions[before] == positions[i] && is_finite(positions[i]);
        places[i] = is_repeat ? places[before] : found;
        firsts[found] = i, hashes[found] = hash;
        found += is_repeat ? 0 : 1;
    }
    count = found;
}

std::uint32_t& Welder::slot_for(const glm::vec3& position, std::uint32_t hash) {
    std::size_t slot = hash >> (32 - std::countr_zero(slots_.size()));
    while (slots_[slot] != no_index && distinct[slots_[slot]] != position) slot = (slot + 1) & (slots_.size() - 1);
    return slots_[slot];
}

[[gnu::noinline]] void Welder::make_room(std::size_t count) {
    slots_.assign(std::bit_ceil(2 * count + 2), no_index);
    for (std::uint32_t number = 0; number < distinct.size(); ++number) {
        if (is_finite(distinct[number])) slot_for(distinct[number], hash_of(distinct[number])) = number;
    }
}

[[gnu::flatten]] void Welder::number_firsts(std::span<const glm::vec3> positions, Run& run) {
    // A look-up misses the cache twice: for its slot, and for the position that the slot names.
    constexpr std::size_t lookahead = 12;
    const auto first_slot_of = [&](std::size_t first) -> std::uint32_t& {
        return slots_[run.hashes[first] >> (32 - std::countr_zero(slots_.size()))];
    };
    if (2 * (distinct.size() + run.count) > slots_.size()) make_room(distinct.size() + run.count);
    for (std::size_t i = 0; i < run.count; ++i) {
        if (i + 2 * lookahead < run.count) {
            __builtin_prefetch(&first_slot_of(i + 2 * lookahead));
            const std::uint32_t known = first_slot_of(i + lookahead);
            __builtin_prefetch(distinct.data() + (known == no_index ? 0 : known));
        }
        const glm::vec3& position = positions[run.firsts[i]];
        std::uint32_t unshared = no_index;
        std::uint32_t& slot = is_finite(position) ? slot_for(position, run.hashes[i]) : unshared;
        if (slot == no_index) {
            slot = static_cast<std::uint32_t>(distinct.size());
            distinct.push_back(position);
        }
        run.firsts[i] = slot;
    }
}

void Welder::add(std::span<const glm::vec3> positions, std::uint32_t* numbers) {
    // Most repeats lie close together. All threads can find those, which leaves few for the one large table.
    constexpr std::size_t run_length = 8192, runs_at_once = 16;
    for (std::size_t first = 0; first < positions.size(); first += runs_at_once * run_length) {
        const std::span some = positions.subspan(first, std::min(runs_at_once * run_length, positions.size() - first));
        const auto part = [&](std::size_t run) {
            return some.subspan(run * run_length, std::min(run_length, some.size() - run * run_length));
        };
        const std::size_t run_count = (some.size() + run_length - 1) / run_length;
        runs_.resize(std::max(runs_.size(), run_count));
        parallel_for(run_count, 1,
                     [&](std::size_t run) { runs_[run].find_firsts(part(run), numbers + first + run * run_length); });
        for (std::size_t run = 0; run < run_count; ++run) {
            number_firsts(part(run), runs_[run]);
            for (std::uint32_t& number : std::span(numbers + first + run * run_length, part(run).size()))
                number = runs_[run].firsts[number];
        }
    }
}

}  // namespace rastile::detail
