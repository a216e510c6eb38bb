#include "files/numbers.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <locale>
#include <sstream>

#include "base/standard_floats.hpp"

namespace rastile::detail {
namespace {

std::optional<double> read_whole_word(const std::string& word) {
    double value = 0;
    return read_plain_number(word.c_str(), value) == word.c_str() + word.size() ? std::optional(value) : std::nullopt;
}

}  // namespace

std::optional<double> read_exported_number(std::string_view word) {
    std::string plain = to_lower(word);
    const std::string_view body =
        std::string_view(plain).substr(plain.starts_with('-') || plain.starts_with('+') ? 1 : 0);
    const bool is_nan = body == "nan" || body == "nanq" || body == "nans" || body.starts_with("nan(");
    if (is_nan || body == "inf" || body == "infinity" || body.starts_with("1.#") || body.starts_with("1,#"))
        return std::numeric_limits<double>::infinity();
    plain.erase(std::min(plain.find('#'), plain.size()));
    if (plain.ends_with(',') || plain.ends_with(';')) plain.pop_back();
    std::ranges::replace(plain, ',', '.');
    std::ranges::replace(plain, 'd', 'e');
    return read_whole_word(plain);
}

std::optional<double> parse_number(std::string_view text) {
    const StandardFloats floats;
    const std::string word(trim(text));
    std::optional<double> value = read_whole_word(word);
    if (!value || !std::isfinite(*value)) return std::nullopt;
    if (word.size() <= 15 && word.find_first_of("eE") == std::string::npos) return value;
#ifdef __cpp_lib_to_chars
    std::from_chars(word.data() + (word[0] == '+' ? 1 : 0), word.data() + word.size(), *value);
#else
    std::istringstream stream(word);
    stream.imbue(std::locale::classic());
    stream >> *value;
#endif
    return value;
}

std::optional<glm::u8vec4> parse_color(std::string_view text) {
    if (!text.starts_with('#')) return std::nullopt;
    std::string digits(text.substr(1));
    if (digits.size() == 3) digits = {digits[0], digits[0], digits[1], digits[1], digits[2], digits[2]};
    if (digits.size() == 6) digits += "ff";
    std::uint32_t packed = 0;
    if (digits.size() != 8 || std::from_chars(digits.data(), digits.data() + 8, packed, 16).ptr != digits.data() + 8)
        return std::nullopt;
    return glm::u8vec4(packed >> 24, packed >> 16 & 255, packed >> 8 & 255, packed & 255);
}

}  // namespace rastile::detail
