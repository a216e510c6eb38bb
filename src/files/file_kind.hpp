#pragma once

#include <optional>
#include <string_view>

namespace rastile::detail {

/// What a file that starts with these bytes is, if it is a kind that people mistake for a model or a texture.
std::optional<std::string_view> describe_foreign_file(std::string_view start);

}  // namespace rastile::detail
