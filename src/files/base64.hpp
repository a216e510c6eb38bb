#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace rastile::detail {

std::string to_base64(std::string_view bytes);
/// Nothing if `text` holds anything but digits, padding and white space.
std::optional<std::string> from_base64(std::string_view text);

}  // namespace rastile::detail
