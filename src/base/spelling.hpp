// All in this header, so that the command can use it beside a shared library.
#pragma once

#include <algorithm>
#include <numeric>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace rastile::detail {

/// How many letters must be added, dropped, changed or swapped with the next.
inline std::size_t edit_distance(std::string_view a, std::string_view b) {
    std::vector<std::size_t> older(b.size() + 1), previous(b.size() + 1), row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (std::size_t i = 1; i <= a.size(); ++i) {
        older.swap(previous);
        previous.swap(row);
        row[0] = i;
        for (std::size_t j = 1; j <= b.size(); ++j) {
            row[j] = std::min({previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                row[j] = std::min(row[j], older[j - 2] + 1);
        }
    }
    return row.back();
}

/// The name in `known`, which are in lower case, of which `name` could be a slip or the start.
inline std::optional<std::string_view> near_name(std::string_view name, std::span<const std::string_view> known) {
    std::string lower(name.substr(0, 64));
    for (char& letter : lower) letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
    const auto distance = [&](std::string_view other) { return edit_distance(lower, other); };
    const auto nearest = std::ranges::min_element(known, {}, distance);
    if (nearest != known.end() && distance(*nearest) <= (lower.size() > 5 ? 2 : 1)) return *nearest;
    const auto longer = std::ranges::find_if(
        known, [&](std::string_view other) { return lower.size() > 2 && other.starts_with(lower); });
    return longer != known.end() ? std::optional(*longer) : std::nullopt;
}

}  // namespace rastile::detail
