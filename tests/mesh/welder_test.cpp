#include "mesh/welder.hpp"

#include "support.hpp"

namespace rastile::test {

TEST_CASE("the welder numbers positions as a plain map does") {
    Random random(4);
    std::vector<glm::vec3> positions;
    for (int i = 0; i < 60'000; ++i) {
        // Repeats that are near and far, and both zeros.
        const int place = i % 3 == 0 ? random.below(20'000) : i / 6 + random.below(5);
        positions.emplace_back(place % 100, place / 100, i % 2 == 0 ? 0.0F : -0.0F);
    }
    std::map<std::pair<float, float>, std::uint32_t> known;
    std::vector<std::uint32_t> expected, numbers(positions.size());
    for (const glm::vec3& position : positions)
        expected.push_back(known.try_emplace({position.x, position.y}, known.size()).first->second);

    detail::Welder welder(100);
    constexpr std::size_t first_part = 777;
    welder.add(std::span(positions).first(first_part), numbers.data());
    welder.add(std::span(positions).subspan(first_part), &numbers[first_part]);
    CHECK(numbers == expected);
    REQUIRE(welder.distinct.size() == known.size());
    CHECK(std::ranges::equal(numbers, positions, {}, [&](std::uint32_t number) { return welder.distinct[number]; }));
}

}  // namespace rastile::test
