#include "files/names.hpp"

#include <algorithm>
#include <charconv>

#include "base/fail.hpp"
#include "files/text.hpp"
#include "platform/text.hpp"

namespace rastile::detail {
namespace {

bool is_ascii(std::string_view text) {
    return std::ranges::all_of(text, [](unsigned char c) { return c < 0x80; });
}

}  // namespace

std::vector<std::string> readings_of(std::string_view name) {
    std::vector<std::string> readings{to_utf8(name)};
    if (is_ascii(name)) return readings;
    // Windows's code pages, and the two in which ZIP tools leave names. musl knows the Thai one only as TIS620.
    for (const char* code_page : {"GB18030", "CP932", "CP949", "BIG5", "CP1251", "CP1250", "CP1253", "CP1254", "CP1255",
                                  "CP1256", "CP1257", "CP874", "TIS620", "CP437", "CP866"}) {
        if (auto reading = platform::from_code_page(code_page, name)) readings.push_back(std::move(*reading));
    }
    return readings;
}

std::string folded(std::string_view name) {
    if (is_ascii(name)) return to_lower(name);
    std::string text = to_utf8(name);
    remove_stray_characters(text);
    return case_folded(text);
}

std::size_t choose_by_name(std::span<const std::string> names, std::string_view wanted, std::string_view what) {
    if (const auto named = std::ranges::find(names, wanted); named != names.end()) return named - names.begin();
    std::size_t number = 0;
    const auto [end, error] = std::from_chars(wanted.data(), wanted.data() + wanted.size(), number);
    if (error == std::errc() && end == wanted.data() + wanted.size() && number < names.size()) return number;
    constexpr std::size_t most_listed = 30;
    std::string known;
    for (std::size_t i = 0; i < std::min(names.size(), most_listed); ++i)
        known += fmt::format("{}{}{}", i > 0 ? ", " : "", i, names[i].empty() ? "" : " '" + printable(names[i]) + "'");
    fail("there is no {} '{}': the model has {}{}", what, printable(wanted), names.empty() ? "none" : known,
         names.size() > most_listed ? " and more" : "");
}

std::string percent_decoded(std::string_view text) {
    std::string decoded;
    for (std::size_t i = 0; i < text.size(); ++i) {
        unsigned char byte = 0;
        const char* digits = text.data() + i + 1;
        const bool is_escape =
            text[i] == '%' && i + 2 < text.size() && std::from_chars(digits, digits + 2, byte, 16).ptr == digits + 2;
        decoded += is_escape ? static_cast<char>(byte) : text[i];
        i += is_escape ? 2 : 0;
    }
    return decoded;
}

}  // namespace rastile::detail
