#pragma once

#include <algorithm>

#include "base/fail.hpp"
#include "files/byte_source.hpp"
#include "files/numbers.hpp"

namespace rastile::detail {

/// Reads text a word at a time, and knows the line. Any control character is a space.
class WordReader {
public:
    WordReader(std::string text, std::string file, std::size_t first_line = 1)
        : text_(std::move(text)), file_(std::move(file)), line_(first_line) {}

    /// Empty at the end.
    std::string_view next() {
        skip_space();
        const std::size_t start = at_;
        while (!is_space(text_[at_])) ++at_;
        return std::string_view(text_).substr(start, at_ - start);
    }

    double number() {
        skip_space();
        double value = 0;
        if (const char* end = read_plain_number(&text_[at_], value); end != nullptr && is_space(*end)) {
            at_ = end - text_.data();
            return value;
        }
        const std::string_view word = next();
        if (word.empty()) fail("the file ends where a number should be");
        const std::optional<double> unusual = read_exported_number(word);
        if (!unusual) fail(fmt::format("'{}' is not a number", printable(word)));
        return *unusual;
    }

    /// The same as `next`, but empty at the end of the line too.
    std::string_view next_in_line() {
        for (; at_ < text_.size() && is_space(text_[at_]); ++at_) {
            if (text_[at_] == '\n' || text_[at_] == '\r') return {};
        }
        return next();
    }

    /// Returns whether any word was left on it.
    bool skip_line() {
        bool has_words = false;
        for (; at_ < text_.size() && text_[at_] != '\n' && text_[at_] != '\r'; ++at_)
            has_words |= !is_space(text_[at_]);
        return has_words;
    }
    std::size_t count_lines() const {
        return 1 + std::max(std::ranges::count(text_, '\n'), std::ranges::count(text_, '\r'));
    }

    [[noreturn]] void fail(std::string_view cause) const { detail::fail("{}:{}: {}", file_, line_, cause); }

private:
    static bool is_space(char c) { return static_cast<unsigned char>(c) <= ' '; }

    void skip_space() {
        for (; at_ < text_.size() && is_space(text_[at_]); ++at_)
            line_ += text_[at_] == '\n' || (text_[at_] == '\r' && text_[at_ + 1] != '\n') ? 1 : 0;
    }

    std::string text_, file_;
    std::size_t at_ = 0, line_;
};

}  // namespace rastile::detail
