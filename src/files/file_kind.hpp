#pragma once

#include <filesystem>
#include <optional>
#include <string_view>

namespace rastile::detail {

/// How much of a file it takes to tell.
inline constexpr std::size_t file_kind_bytes = 8192;

/// What a file that starts with these bytes is, if it is a kind that people mistake for a model or a texture.
std::optional<std::string_view> describe_foreign_file(std::string_view start);

/// The same by its name, for model formats that are not read. It says how to convert them.
std::optional<std::string_view> describe_foreign_model(const std::filesystem::path& path);

}  // namespace rastile::detail
