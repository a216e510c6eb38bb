#include "golden/markup.hpp"

#include <algorithm>
#include <cstdint>

#include "files/text.hpp"

namespace rastile::detail {

std::string escape_markup(std::string_view text) {
    std::string escaped;
    std::string valid = to_utf8(text);
    // These two are not characters, and XML refuses them.
    for (const std::string_view code : {"\xEF\xBF\xBE", "\xEF\xBF\xBF"}) {
        for (std::size_t at = 0; (at = valid.find(code, at)) != std::string::npos;)
            valid.replace(at, code.size(), "\uFFFD");
    }
    for (const char c : valid) {
        if (std::string_view("<>&\"'\n\t").find(c) != std::string_view::npos) {
            escaped += "&#" + std::to_string(int{c}) + ';';
        } else {
            escaped += static_cast<unsigned char>(c) < 0x20 ? '?' : c;  // XML cannot hold control characters at all
        }
    }
    return escaped;
}

std::string shell_word(std::string_view text) {
    const auto is_safe = [](char c) {
        return is_digit(c) || ((c | 32) >= 'a' && (c | 32) <= 'z') ||
               std::string_view("_-./=,").find(c) != std::string_view::npos;
    };
    if (!text.empty() && std::ranges::all_of(text, is_safe)) return std::string(text);
    std::string word = "'";
    for (const char c : text) word += c == '\'' ? std::string("'\\''") : std::string(1, c);
    return word + "'";
}

}  // namespace rastile::detail
