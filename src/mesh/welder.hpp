#pragma once

#include <span>

#include "base/buffer.hpp"
#include "base/portable_math.hpp"

namespace rastile::detail {

/// Numbers distinct positions from 0, in the order in which they first come. STL repeats them for every face.
class Welder {
public:
    explicit Welder(std::size_t expected_count);

    /// Writes each position's number. One that is not finite equals no other.
    void add(std::span<const glm::vec3> positions, std::uint32_t* numbers);

    Buffer<glm::vec3> distinct;

private:
    /// Some of the positions, less the repeats within them.
    struct Run {
        /// Writes each position's place among the firsts.
        void find_firsts(std::span<const glm::vec3> positions, std::uint32_t* places);

        std::size_t count = 0;
        Buffer<std::uint32_t> firsts, hashes;
    };

    std::uint32_t& slot_for(const glm::vec3& position, std::uint32_t hash);
    /// Replaces each of the run's firsts with its number.
    void number_firsts(std::span<const glm::vec3> positions, Run& run);
    void make_room(std::size_t count);

    Buffer<std::uint32_t> slots_;
    std::vector<Run> runs_;
};

}  // namespace rastile::detail
