#include "wording.hpp"

#include <algorithm>

#include "files/text.hpp"
#include "rastile/compare.hpp"

namespace rastile::python {
namespace {

std::string_view leading_word(std::string_view text) {
    return text.substr(0, text.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-"));
}

std::optional<SettingInfo> flag_named(std::string_view name) {
    for (const std::span<const SettingInfo> table : {render_settings(), compare_settings()}) {
        if (const auto found = std::ranges::find(table, name, &SettingInfo::name); found != table.end()) return *found;
    }
    return name == "root" || name == "format" ? std::optional(SettingInfo{name, "", "NAME", ""}) : std::nullopt;
}

/// Removes a flag, and any number or choice that follows it, from the start of `text`.
std::string take_as_keyword(std::string_view& text, const SettingInfo& flag) {
    std::string keyword(flag.name);
    std::ranges::replace(keyword, '-', '_');
    text.remove_prefix(2 + flag.name.size());
    const std::string_view next = text.starts_with(' ') ? leading_word(text.substr(1)) : "";
    const std::string_view number = text.substr(0, text.find_first_not_of("-.0123456789", 1));
    if (number.starts_with(' ') && detail::is_digit(number.back()) && (number == text || text[number.size()] == ' ')) {
        text.remove_prefix(number.size());
        return keyword + "=" + std::string(number.substr(1));
    }
    if (next.empty() || std::ranges::count(detail::split(flag.value, '|'), next) == 0) return keyword;
    text.remove_prefix(1 + next.size());
    const std::string quote = detail::is_digit(next.front()) ? "" : "'";
    return keyword + "=" + quote + std::string(next) + quote;
}

}  // namespace

std::string in_python_words(std::string_view message) {
    constexpr std::string_view commas = " with commas between them";
    std::string result;
    while (!message.empty()) {
        const bool starts_flag = message.starts_with("--") && (result.empty() || result.back() == ' ');
        const auto flag = starts_flag ? flag_named(leading_word(message.substr(2))) : std::nullopt;
        if (flag) {
            result += take_as_keyword(message, *flag);
        } else if (message.starts_with(commas)) {
            message.remove_prefix(commas.size());
        } else {
            // What is quoted is the user's own text.
            const bool is_quoted = message.front() == '\'' && (result.empty() || result.back() == ' ');
            const std::size_t close = is_quoted ? message.find('\'', 1) : std::string_view::npos;
            const std::size_t length = close == std::string_view::npos ? 1 : close + 1;
            result += message.substr(0, length);
            message.remove_prefix(length);
        }
    }
    return result;
}

}  // namespace rastile::python
