#include "files/wildcards.hpp"

#include "support.hpp"

using namespace rastile::detail;

TEST_CASE("wildcards stand for any text, or for one character") {
    CHECK(matches_wildcards("*.obj", "a.b.obj"));
    CHECK(matches_wildcards("a*b*c", "abbcbc"));
    CHECK(matches_wildcards("*", ""));
    CHECK(matches_wildcards("caf?", "café"));
    CHECK_FALSE(matches_wildcards("caf??", "café"));
    CHECK_FALSE(matches_wildcards("*.obj", "a.obj.png"));
}

TEST_CASE("a pattern gives the files that match in any case, or else itself") {
    const std::filesystem::path assets = RASTILE_SOURCE_DIR "/assets";
    CHECK(expand_wildcards(assets / "K*T.OBJ") == std::vector{assets / "knot.obj"});
    CHECK(expand_wildcards(assets / "*.none") == std::vector{assets / "*.none"});
}
