// An element is `Name: value, value { children }`, and an array `Name: *count { a: 1,2,3 }`.
#include <bit>
#include <charconv>
#include <utility>

#include "base/fail.hpp"
#include "files/numbers.hpp"
#include "model/fbx/tree.hpp"

namespace rastile::detail::fbx {
namespace {

class TextParser {
public:
    TextParser(std::string_view text, Tree& tree) : rest_(text), tree_(tree) {}

    void parse() {
        while (peek() != '\0') read_element();
    }

private:
    std::string_view take(std::size_t count) {
        const std::string_view taken = rest_.substr(0, count);
        line_ += std::ranges::count(taken, '\n');
        rest_.remove_prefix(taken.size());
        return taken;
    }

    /// Passes space and comments. It is 0 at the end.
    char peek() {
        for (;;) {
            take(rest_.find_first_not_of(" \t\r\n"));
            if (!rest_.starts_with(';')) return rest_.empty() ? '\0' : rest_.front();
            take(rest_.find_first_of("\r\n"));
        }
    }

    bool takes(char mark) { return peek() == mark && !take(1).empty(); }
    std::size_t word_length() const { return std::min(rest_.find_first_of(" \t\r\n,:{}\";"), rest_.size()); }

    bool is_at_value() {
        const char next = peek();
        return next == '"' || (next != '\0' && word_length() > 0 && !rest_.substr(word_length()).starts_with(':'));
    }

    void read_element() {
        const std::string_view name = take(word_length());
        if (name.empty() || !takes(':'))
            tree_.fail(line_, fmt::format("expected a name and a colon, not '{}'",
                                          printable(name.empty() ? rest_.substr(0, 1) : name)));
        const std::size_t start = line_, record = tree_.open(name, start);
        do {
            if (is_at_value()) tree_.add(read_value());
        } while (takes(','));
        if (name == "FBXVersion") tree_.set_version(Element(tree_, record).whole().value_or(0));
        for (const bool has_children = takes('{'); has_children && !takes('}'); read_element()) {
            if (peek() == '\0')
                tree_.fail(start, fmt::format("the file is cut short: {} is never closed", printable(name)));
        }
        tree_.close(record);
    }

    /// Takes all up to `mark`, and the mark.
    std::string_view take_through(char mark) {
        const std::size_t end = rest_.find(mark);
        if (end == std::string_view::npos) tree_.fail(line_, fmt::format("the file is cut short: no {} follows", mark));
        return take(end + 1).substr(0, end);
    }

    Value read_value() {
        if (takes('"')) return {.kind = Value::Kind::text, .bytes = take_through('"')};
        const std::string_view word = take(word_length());
        const bool is_array = word.starts_with('*');
        std::int64_t whole = 0;
        const auto [stop, error] = std::from_chars(word.data() + (is_array ? 1 : 0), word.data() + word.size(), whole);
        const bool is_whole = error == std::errc() && stop == word.data() + word.size();
        if (is_array) {
            if (!is_whole || whole < 0 || !takes('{')) tree_.fail(line_, "expected an array's count and a brace");
            std::string_view items = take_through('}');
            items.remove_prefix(items.find(':') + 1);
            const auto count =
                static_cast<std::uint32_t>(std::min<std::int64_t>(whole, std::numeric_limits<std::uint32_t>::max()));
            return {.kind = Value::Kind::array, .count = count, .bytes = items};
        }
        if (is_whole) return {.bits = static_cast<std::uint64_t>(whole)};
        const std::optional<double> real = parse_number(word);
        return real ? Value{.kind = Value::Kind::real, .bits = std::bit_cast<std::uint64_t>(*real)}
                    : Value{.kind = Value::Kind::text, .bytes = word};
    }

    std::string_view rest_;
    Tree& tree_;
    std::size_t line_ = 1;
};

}  // namespace

void parse_text(std::string_view text, Tree& tree) { TextParser(text, tree).parse(); }

}  // namespace rastile::detail::fbx
