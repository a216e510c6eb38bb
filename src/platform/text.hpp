// What the operating system knows of text.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace rastile::platform {

/// Whether `text` fits a shell's pattern, with *, ? and [].
bool matches_pattern(const std::string& pattern, const std::string& text);
/// UTF-8 from a code page such as "GBK". Nothing if the bytes are not valid in it, or the system lacks it.
std::optional<std::string> from_code_page(const char* code_page, std::string_view bytes);

}  // namespace rastile::platform
