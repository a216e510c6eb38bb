#pragma once

#include "files/json_node.hpp"
#include "files/zip.hpp"

namespace rastile::detail::three_mf {

/// A project's settings by key, from Bambu's and Orca's JSON, or from Prusa's lines of text.
class PrintSettings {
public:
    PrintSettings() = default;
    explicit PrintSettings(const ZipArchive& archive);

    /// Empty if the key is not there.
    std::vector<std::string> list(std::string_view key, char prusa_separator = ';') const;
    std::string text(std::string_view key) const;
    bool is_prusa() const { return !lines_.empty(); }

private:
    std::optional<JsonNode> json_;
    std::string lines_;
};

JsonNode read_json(const ZipArchive& archive, std::string_view name);

/// A filament's or a plate's. Any other text gives 0.
std::size_t to_ordinal(std::string_view text);

}  // namespace rastile::detail::three_mf
