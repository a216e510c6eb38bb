#include "files/text.hpp"

#include <fmt/format.h>

#include <fmt/ranges.h>
#include <algorithm>
#include <numeric>
#include <utility>

#include "base/spelling.hpp"

namespace rastile::detail {
namespace {

constexpr std::size_t npos = std::string_view::npos;

}  // namespace

std::string to_lower(std::string_view text) {
    std::string lower(text);
    for (std::size_t i = 0; i < lower.size(); ++i) {
        const auto byte = static_cast<unsigned char>(lower[i]);
        const bool is_latin_capital = i > 0 && lower[i - 1] == '\xC3' && byte >= 0x80 && byte <= 0x9E && byte != 0x97;
        if ((byte >= 'A' && byte <= 'Z') || is_latin_capital) lower[i] = static_cast<char>(byte + 32);
    }
    return lower;
}

std::string_view unquote(std::string_view text) {
    const bool is_quoted =
        text.size() >= 2 && (text.front() == '"' || text.front() == '\'') && text.back() == text.front();
    return is_quoted ? text.substr(1, text.size() - 2) : text;
}

std::string_view strip_comment(std::string_view text) {
    for (std::size_t at = text.find('#'); at != npos; at = text.find('#', at + 1)) {
        if (at == 0 || is_blank(text[at - 1])) return trim(text.substr(0, at));
    }
    return text;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
    std::vector<std::string_view> parts;
    for (std::size_t end = text.find(separator); end != npos; end = text.find(separator)) {
        parts.push_back(text.substr(0, end));
        text.remove_prefix(end + 1);
    }
    parts.push_back(text);
    return parts;
}

std::string printable(std::string_view text) {
    constexpr std::size_t longest = 160;
    std::size_t length = std::min(text.size(), longest);
    while (length < text.size() && length > longest - 3 && (text[length] & 0xC0) == 0x80) --length;
    std::string shown = to_utf8(text.substr(0, length)) + (length < text.size() ? "…" : "");
    std::ranges::replace_if(
        shown, [](unsigned char c) { return c < 0x20 || c == 0x7F; }, '?');
    return shown;
}

std::string suggest_name(std::string_view name, std::span<const std::string_view> known, std::string_view what) {
    if (const auto near = near_name(name, known)) return fmt::format("the nearest known {} is '{}'", what, *near);
    return fmt::format("the known {}s are: {}", what, fmt::join(known, ", "));
}

std::string_view StatementReader::take_line() {
    if (rest_.size() <= after_line_feed_) after_line_feed_ = rest_.size() - std::min(rest_.find('\n'), rest_.size());
    const std::size_t to_line_feed = rest_.size() - after_line_feed_;
    const std::size_t length =
        has_carriage_returns_ ? std::min(rest_.substr(0, to_line_feed).find('\r'), to_line_feed) : to_line_feed;
    const std::string_view text = rest_.substr(0, length);
    rest_.remove_prefix(length);
    // Converting Windows text twice leaves CR CR LF.
    rest_.remove_prefix(rest_.starts_with("\r\r\n") ? 3
                        : rest_.starts_with("\r\n") ? 2
                                                    : std::min<std::size_t>(rest_.size(), 1));
    ++lines_read;
    return trim(text);
}

bool StatementReader::next() {
    std::string_view text;
    while (text.empty() && !rest_.empty()) text = take_line();
    line = lines_read;
    // A comment can end in a Windows path, and is not continued.
    const auto is_continued = [](std::string_view part) {
        if (!part.ends_with('\\') || strip_comment(part).size() < part.size()) return false;
        // In Shift JIS, GBK and Big5, a backslash can be the second byte of a character.
        return part.size() < 2 || static_cast<unsigned char>(part[part.size() - 2]) < 0x80 || is_utf8(part);
    };
    // Numbers go on over lines. A name that ends in a backslash just ends so, unless a blank sets it apart.
    const auto ends_in_name = [&] {
        std::string_view words = text;
        const std::string first = to_lower(take_word(words));
        return (first == "o" || first == "g" || first == "usemtl" || first == "newmtl") &&
               !is_blank(text[text.size() - 2]);
    };
    if (is_continued(text) && !ends_in_name()) {
        joined_.clear();
        for (; is_continued(text); text = take_line()) (joined_ += text.substr(0, text.size() - 1)) += ' ';
        text = joined_ += text;
    }
    keyword = take_word(text);
    arguments = trim(text);
    return !keyword.empty() || !rest_.empty();
}

}  // namespace rastile::detail
