#include "job/setting_values.hpp"

#include <algorithm>
#include <cmath>

#include "base/fail.hpp"
#include "files/text.hpp"

namespace rastile::detail {

SettingValues::SettingValues(const Settings& settings, std::span<const SettingInfo> known)
    : settings_(settings), known_(known) {
    for (const auto& [name, value] : settings) {
        if (std::ranges::find(known, name, &SettingInfo::name) != known.end()) continue;
        std::vector<std::string_view> names(known.size());
        std::ranges::transform(known, names.begin(), &SettingInfo::name);
        fail("unknown setting '{}'; {}", printable(name), suggest_name(name, names, "one"));
    }
}

std::string_view SettingValues::form(const std::string& name) const {
    return std::ranges::find(known_, name, &SettingInfo::name)->value;
}

void SettingValues::reject(const std::string& name, std::string_view expected) const {
    fail("--{} takes {}, not '{}'", name, expected.empty() ? form(name) : expected, printable(settings_.at(name)));
}

std::optional<std::string> SettingValues::text(const std::string& name) const {
    if (!has(name)) return std::nullopt;
    const std::string& value = settings_.at(name);
    if (value.empty() || value.find('\0') != std::string::npos) reject(name);
    return value;
}

std::optional<bool> SettingValues::flag(const std::string& name) const {
    if (!has(name)) return std::nullopt;
    if (settings_.at(name) != "true" && settings_.at(name) != "false") reject(name, "true or false");
    return settings_.at(name) == "true";
}

std::optional<double> SettingValues::number(const std::string& name) const {
    if (!has(name)) return std::nullopt;
    const std::optional<double> value = parse_number(settings_.at(name));
    if (!value) reject(name, "a number");
    return value;
}

std::optional<double> SettingValues::number_between(const std::string& name, double least, double most) const {
    const std::optional<double> value = number(name);
    if (value && (*value < least || *value > most))
        reject(name, std::isinf(most) ? fmt::format("a number of {} or more", least)
                                      : fmt::format("a number from {} to {}", least, most));
    return value;
}

std::optional<int> SettingValues::whole_number(const std::string& name, int least, int most) const {
    if (!has(name)) return std::nullopt;
    const double value = parse_number(settings_.at(name)).value_or(0.5);
    if (value < least || value > most || value != std::floor(value))
        reject(name, fmt::format("a whole number from {} to {}", least, most));
    return static_cast<int>(value);
}

std::optional<std::vector<double>> SettingValues::numbers(const std::string& name, std::size_t count) const {
    if (!has(name)) return std::nullopt;
    return parse_numbers(name, settings_.at(name), count);
}

std::vector<double> SettingValues::list(const std::string& name) const {
    std::vector<double> values;
    for (const std::string_view part : has(name) ? split(settings_.at(name), ',') : std::vector<std::string_view>()) {
        const std::optional<double> value = parse_number(part);
        if (!value) reject(name);
        values.push_back(*value);
    }
    return values;
}

std::vector<std::string> SettingValues::lines(const std::string& name) const {
    std::vector<std::string> values;
    for (const std::string_view line : has(name) ? split(settings_.at(name), '\n') : std::vector<std::string_view>()) {
        if (line.find('\0') != std::string_view::npos) reject(name);
        if (!line.empty()) values.emplace_back(line);
    }
    return values;
}

std::optional<glm::dvec3> SettingValues::vector(const std::string& name) const {
    const auto values = numbers(name, 3);
    return values ? std::optional(glm::dvec3((*values)[0], (*values)[1], (*values)[2])) : std::nullopt;
}

std::size_t SettingValues::choice_index(const std::string& name) const {
    const std::vector<std::string_view> choices = split(form(name), '|');
    std::string value = to_lower(settings_.at(name));
    // JSON and Python would rather say true or false.
    if (form(name) == "on|off") value = value == "true" ? "on" : value == "false" ? "off" : value;
    const auto found = std::ranges::find(choices, value);
    if (found == choices.end()) reject(name);
    return found - choices.begin();
}

}  // namespace rastile::detail

std::vector<double> rastile::parse_numbers(std::string_view name, std::string_view text, std::size_t count) {
    std::vector<double> values;
    const std::vector<std::string_view> parts = detail::split(text, ',');
    for (const std::string_view part : parts) {
        if (const std::optional<double> value = detail::parse_number(part)) values.push_back(*value);
    }
    if (values.size() != count || parts.size() != count)
        detail::fail("--{} takes {} numbers with commas between them, not '{}'", name, count, detail::printable(text));
    return values;
}
