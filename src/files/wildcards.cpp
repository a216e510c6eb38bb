#include "files/wildcards.hpp"

#include <algorithm>

#include "files/files.hpp"
#include "files/names.hpp"

namespace rastile::detail {

bool matches_wildcards(std::string_view pattern, std::string_view text) {
    const auto after_character = [&](std::size_t at) {
        while (++at < text.size() && (text[at] & 0xC0) == 0x80) continue;
        return at;
    };
    // Only the last star ever needs to take more.
    std::size_t next = 0, after_star = std::string_view::npos, taken_to = 0;
    for (std::size_t at = 0; at < text.size();) {
        if (next < pattern.size() && pattern[next] == '*') {
            after_star = ++next, taken_to = at;
        } else if (next < pattern.size() && (pattern[next] == '?' || pattern[next] == text[at])) {
            at = pattern[next++] == '?' ? after_character(at) : at + 1;
        } else if (after_star != std::string_view::npos) {
            next = after_star, at = taken_to = after_character(taken_to);
        } else {
            return false;
        }
    }
    return pattern.find_first_not_of('*', next) == std::string_view::npos;
}

std::vector<fs::path> expand_wildcards(const fs::path& pattern) {
    std::vector<fs::path> found(1);
    for (const fs::path& step : pattern) {
        const bool is_plain = step.string().find_first_of("*?") == std::string::npos;
        for (const fs::path& folder : std::exchange(found, {})) {
            std::error_code error;
            if (is_plain && fs::exists(folder / step, error)) found.push_back(folder / step);
            if (is_plain) continue;
            for (fs::directory_iterator entry(folder / ".", error), end; !error && entry != end;
                 entry.increment(error)) {
                const fs::path name = entry->path().filename();
                if (matches_wildcards(folded(step.string()), folded(name.string()))) found.push_back(folder / name);
            }
        }
    }
    std::ranges::sort(found);
    return found.empty() ? std::vector{pattern} : found;
}

}  // namespace rastile::detail
