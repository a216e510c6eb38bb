#pragma once

#include <string>
#include <string_view>

namespace rastile::detail {

/// Text that stays text in XML and HTML, also inside an attribute.
std::string escape_markup(std::string_view text);
/// One word of a POSIX shell command.
std::string shell_word(std::string_view text);

}  // namespace rastile::detail
