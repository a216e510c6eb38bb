#include "files/json_tree.hpp"

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <random>

using rastile::detail::JsonTree;

TEST_CASE("a JSON number is the nearest double") {
    std::mt19937_64 random(1);
    for (int i = 0; i < 2000; ++i) {
        const double value = std::ldexp(static_cast<double>(random() >> 11), static_cast<int>(random() % 200) - 150);
        for (const std::string& text :
             {fmt::format("-{}", value), fmt::format("{:.5f}", value), fmt::format("{:.25e}", value)}) {
            JsonTree tree;
            REQUIRE(tree.parse(text, false));
            CHECK(tree.root().number == std::strtod(text.c_str(), nullptr));
        }
    }
    JsonTree tree;
    REQUIRE(tree.parse("1e-999", false));
    CHECK(tree.root().number == 0);
}

TEST_CASE("a JSON tree keeps its members, and of a repeated key the last") {
    JsonTree tree;
    REQUIRE(tree.parse(R"({"a": 1, "b": [true, null, "\u00e9\n", {"a": []}], "a": 2})", false));
    CHECK(tree.find(tree.root(), "a")->number == 2);
    CHECK(tree.find(tree.root(), "c") == nullptr);
    const auto items = tree.find(tree.root(), "b")->children();
    REQUIRE(items.size() == 4);
    CHECK(items[1].kind == JsonTree::Kind::null);
    CHECK(items[2].text() == "\xC3\xA9\n");
    CHECK(tree.find(items[3], "a")->children().empty());
}

TEST_CASE("what is not JSON is refused") {
    for (const std::string& text : {std::string(), std::string("[1,]"), std::string("1e999"), std::string("\"\xE9\""),
                                    std::string("[1] // one"), std::string(100'000, '[')})
        CHECK_FALSE(JsonTree().parse(text, false));
    CHECK(JsonTree().parse("[1] // one\n", true));
    CHECK(JsonTree().parse("[1] // one", true));
}
