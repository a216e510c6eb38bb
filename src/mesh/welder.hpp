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
    std::size_t first_slot(const glm::vec3& position) const;
    std::uint32_t& slot_for(const glm::vec3& position);
    void make_room(std::size_t count);

    Buffer<std::uint32_t> slots_;
};

}  // namespace rastile::detail
