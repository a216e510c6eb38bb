#include "model/editing/material_rule.hpp"

#include <fmt/ranges.h>

#include "base/fail.hpp"
#include "files/numbers.hpp"
#include "files/text.hpp"

namespace rastile::detail {
namespace {

/// Where the first `mark` is that a key and "=" follow. Names and values may hold any others.
std::size_t find_before_key(std::string_view text, char mark) {
    for (std::size_t at = text.find(mark); at != std::string_view::npos; at = text.find(mark, at + 1)) {
        const std::string_view rest = trim(text.substr(at + 1));
        const std::size_t end = rest.find_first_not_of("abcdefghijklmnopqrstuvwxyz-_");
        if (end > 0 && end < rest.size() && rest[end] == '=') return at;
    }
    return std::string_view::npos;
}

/// As a scene file would have it. The only text that any key takes there is a colour.
std::string as_json(std::string_view value) {
    if (value == "true" || value == "false") return std::string(value);
    std::vector<double> numbers;
    for (const std::string_view part : split(value, ',')) {
        const std::optional<double> number = parse_number(part);
        if (!number) return fmt::format("\"{}\"", parse_color(value) ? value : "");
        numbers.push_back(*number);
    }
    return numbers.size() == 1 ? fmt::format("{}", numbers[0]) : fmt::format("[{}]", fmt::join(numbers, ","));
}

}  // namespace

MaterialRule::MaterialRule(std::string_view text) {
    const std::size_t colon = find_before_key(text, ':');
    if (colon == 0 || colon == std::string_view::npos)
        fail("--material takes NAME:KEY=VALUE,..., as in wood:color=#804020,roughness=0.4, not '{}'", printable(text));
    edit.name = to_utf8(text.substr(0, colon));
    std::vector<std::string> members;
    for (std::string_view rest = text.substr(colon); !rest.empty();) {
        rest.remove_prefix(1);
        const std::string_view pair = rest.substr(0, find_before_key(rest, ','));
        const std::string_view key = trim(pair.substr(0, pair.find('='))),
                               value = trim(pair.substr(pair.find('=') + 1));
        if (value.empty()) fail("--material '{}': {} has no value", printable(text), key);
        if (key == "texture" && value != no_texture) texture = value;
        members.push_back(fmt::format("\"{}\":{}", key, key == "texture" ? "\"\"" : as_json(value)));
        rest.remove_prefix(pair.size());
    }
    try {
        edit.values = std::make_shared<const MaterialOverride>(
            JsonNode::parse(fmt::format("{{{}}}", fmt::join(members, ",")), "--material"));
    } catch (const JsonFault& fault) {
        fail("--material '{}': {}", printable(text), fault.describe().message);
    }
}

}  // namespace rastile::detail
