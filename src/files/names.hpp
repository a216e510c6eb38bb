// Names of files and materials, which reach us in many code pages and forms.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace rastile::detail {

/// What these bytes could mean, as UTF-8, the likeliest first.
std::vector<std::string> readings_of(std::string_view name);
/// The same for names that differ only in letter case, Unicode form or the kind of space.
std::string folded(std::string_view name);
/// The place of `wanted`, a name or a number from 0, among `names`. An error lists them, as `what`s.
std::size_t choose_by_name(std::span<const std::string> names, std::string_view wanted, std::string_view what);
/// Undoes a URI's %20 and the like.
std::string percent_decoded(std::string_view text);

}  // namespace rastile::detail
