// Text as editors and exporters really save it.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace rastile::detail {

/// Whether text that starts with these bytes is UTF-16 or UTF-32, with or without a byte-order mark.
bool is_wide_text(std::string_view start);
/// UTF-8 without a byte-order mark, from any Unicode encoding. Text in a code page is left as it is.
std::string decode_text(std::string bytes);
bool is_utf8(std::string_view text);
/// `text` if it is valid UTF-8, and otherwise read as Windows-1252.
std::string to_utf8(std::string_view text);
/// U+FFFD for what is no character.
void append_utf8(char32_t code, std::string& out);
/// Unicode's NFKC_Casefold, of valid UTF-8.
std::string case_folded(const std::string& text);
/// Removes NULs, end-of-file marks and invisible characters, and turns unusual spaces and minus signs into ASCII.
void remove_stray_characters(std::string& text);

constexpr bool is_blank(char c) { return c == ' ' || c == '\t'; }
constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline std::string_view trim(std::string_view text) {
    while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
    while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
    return text;
}
/// ASCII and Latin-1 letters only, so that the host's locale changes nothing.
std::string to_lower(std::string_view text);
std::string_view unquote(std::string_view text);
/// Without a `#` that starts a word, and what follows it.
std::string_view strip_comment(std::string_view text);
std::vector<std::string_view> split(std::string_view text, char separator);

/// Removes the first word from `text` and returns it; empty at the end.
inline std::string_view take_word(std::string_view& text) {
    std::size_t begin = 0;
    while (begin < text.size() && is_blank(text[begin])) ++begin;
    std::size_t end = begin;
    while (end < text.size() && !is_blank(text[end])) ++end;
    const std::string_view word(text.data() + begin, end - begin);
    text.remove_prefix(end);
    return word;
}

/// Safe to put in a message: valid UTF-8 with no control characters, and short.
std::string printable(std::string_view text);
/// For a message about an unknown name: the known one that is near it, or else them all.
std::string suggest_name(std::string_view name, std::span<const std::string_view> known, std::string_view what);

inline const char* skip_digits(const char* at, const char* end) {
    while (at != end && is_digit(*at)) ++at;
    return at;
}

/// Reads the statements of OBJ and MTL text: any line ending, with continued lines joined.
class StatementReader {
public:
    explicit StatementReader(std::string_view text)
        : rest_(text), has_carriage_returns_(text.find('\r') != std::string_view::npos) {}

    /// Moves to the next line that is not blank. Returns false at the end.
    bool next();

    /// What has not been read, and a way past a line of it that the caller has read itself.
    std::string_view rest() const { return rest_; }
    void skip_line(std::size_t length) {
        rest_.remove_prefix(length);
        line = ++lines_read;
    }

    std::string_view keyword, arguments;
    std::size_t line = 0;  ///< Where the statement starts, from 1.
    std::size_t lines_read = 0;

private:
    std::string_view take_line();

    std::string_view rest_;
    bool has_carriage_returns_;
    /// The bytes left from the next LF on. Remembering it keeps text with only CRs from taking quadratic time.
    std::size_t after_line_feed_ = rest_.size();
    std::string joined_;
};

}  // namespace rastile::detail
