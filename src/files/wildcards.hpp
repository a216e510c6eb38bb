#pragma once

#include <filesystem>
#include <string_view>
#include <vector>

namespace rastile::detail {

/// `*` stands for any text, and `?` for one character of UTF-8.
bool matches_wildcards(std::string_view pattern, std::string_view text);

/// The files and folders that match, in any letter case, in order. If none does, the pattern itself.
std::vector<std::filesystem::path> expand_wildcards(const std::filesystem::path& pattern);

}  // namespace rastile::detail
