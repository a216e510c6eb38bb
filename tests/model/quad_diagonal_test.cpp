// Which diagonal cuts an OBJ quad decides its triangle IDs, which users pin. It depends on nothing but the doubles that
// the corners are read as. These tests hold both the rule and the parser's rounding still.
#include <cstdlib>

#include "model/obj/obj_chunk.hpp"
#include "support.hpp"

namespace rastile::test {
namespace {

using QuadText = std::array<std::string, 4>;  // each corner's three numbers

/// Whether it is cut from its first corner to its third. Both paths of the parser must agree.
bool takes_first_diagonal(const QuadText& quad) {
    const auto triangles = [&](std::string_view ending) {
        std::string text;
        for (const std::string& corner : quad) text += fmt::format("v {}{}", corner, ending);
        return load_text(text + "f 1 2 3 4\n").instances.at(0).mesh.triangles();
    };
    const std::vector<glm::uvec3> first{{0, 1, 2}, {0, 2, 3}}, second{{0, 1, 3}, {1, 2, 3}}, cut = triangles("\n");
    CHECK((cut == first || cut == second));
    CHECK((triangles(" # not a plain line\n") == cut));
    return cut == first;
}

/// The same two corners are joined, whichever comes first and whichever way round they go.
void check_diagonal(QuadText quad, bool is_first) {
    INFO(quad[0], ", ", quad[1], ", ", quad[2], ", ", quad[3]);
    for (int start = 0; start < 4; ++start, is_first = !is_first) {
        CHECK(takes_first_diagonal(quad) == is_first);
        CHECK(takes_first_diagonal({quad[0], quad[3], quad[2], quad[1]}) == is_first);
        std::rotate(quad.begin(), quad.begin() + 1, quad.end());
    }
}

}  // namespace

TEST_CASE("an OBJ quad is cut along the diagonal that stays inside, or else the shorter") {
    check_diagonal({"0 -1 0", "2 0 0", "0 1 0", "-2 0 0"}, true);
    check_diagonal({"0 0 0", "1 0 1", "1 1 0", "0 1 0"}, true);     // bent: the lengths are those in space
    check_diagonal({"0 0 0", "1 -1 0", "0 9 0", "-1 -1 0"}, true);  // a dart, whose shorter one is outside
}

TEST_CASE("of equal diagonals, the one through the corner of least x, then y, then z cuts an OBJ quad") {
    check_diagonal({"0 0 0", "2 0 0", "2 1 0", "0 1 0"}, true);
    check_diagonal({"-1 0 0", "0 -1 0", "1 0 0", "0 1 0"}, true);
    check_diagonal({"0 -1 0", "0 0 -1", "0 1 0", "0 0 1"}, true);
    check_diagonal({"0 0 0", "0 0 1", "0 2 1", "0 2 0"}, true);
    check_diagonal({"0.1 0.2 0.3", "0.7 0.2 0.3", "0.7 0.9 0.3", "0.1 0.9 0.3"}, true);
}

TEST_CASE("diagonals that are equal only in decimal are compared as the nearest doubles") {
    // Symmetric trapezia, tilted, so that their diagonals are exactly equal as written.
    Random random(5);
    std::array<int, 3> outcomes{};
    for (int trial = 0; trial < 300; ++trial) {
        const auto millionths = [&] { return 1 + random.below(2'000'000); };
        const int middle = millionths(), near = millionths(), far = millionths(), y = millionths(), z = millionths();
        const glm::ivec3 across(0, y + millionths(), z - millionths());
        const std::array<glm::ivec3, 4> corners{{{middle - near, y, z},
                                                 {middle + near, y, z},
                                                 {middle + far, across.y, across.z},
                                                 {middle - far, across.y, across.z}}};
        QuadText quad;
        std::array<glm::dvec3, 4> nearest{};
        for (std::size_t i = 0; i < 4; ++i) {
            for (int axis = 0; axis < 3; ++axis) {
                const double value = corners.at(i)[axis] / 1e6;
                const std::string word = trial % 2 == 0 ? fmt::format("{:.6f} ", value) : fmt::format("{:.8e} ", value);
                quad.at(i) += word;
                nearest.at(i)[axis] = std::strtod(word.c_str(), nullptr);
            }
        }
        const auto squared = [](const glm::dvec3& v) { return (v.x * v.x + v.y * v.y) + v.z * v.z; };
        const double first = squared(nearest[2] - nearest[0]), second = squared(nearest[3] - nearest[1]);
        INFO(quad[0], ", ", quad[1], ", ", quad[2], ", ", quad[3]);
        CHECK(takes_first_diagonal(quad) == (first != second ? first < second : near >= far));
        ++outcomes.at(first < second ? 0 : first == second ? 1 : 2);
    }
    CHECK(std::ranges::min(outcomes) >= 10);
}

TEST_CASE("a coordinate of over 15 digits is its first 18, as a double, divided by a power of ten") {
    // That need not be its nearest double, so a more exact parser would move the cuts of such files.
    Random random(6);
    int unlike_nearest = 0;
    for (int trial = 0; trial < 200; ++trial) {
        const std::string digits = fmt::format("1{:08}{:09}", random.below(40'000'000), random.below(1'000'000'000));
        const std::string word = fmt::format("1.{}{}", digits.substr(1), trial % 2 == 0 ? "" : "987");
        const double expected = static_cast<double>(std::stoull(digits)) / 1e17;
        unlike_nearest += expected != std::strtod(word.c_str(), nullptr) ? 1 : 0;
        INFO(word);
        CHECK(detail::parse_obj_chunk("v " + word + " 0 0\n").positions.at(0).x == expected);
    }
    CHECK(unlike_nearest >= 10);
}

}  // namespace rastile::test
