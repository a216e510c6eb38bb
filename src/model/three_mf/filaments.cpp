#include "model/three_mf/filaments.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "files/numbers.hpp"
#include "files/text.hpp"

namespace rastile::detail::three_mf {
namespace {

constexpr std::size_t most_filaments = 255;  // each may need its own copy of a mesh

}  // namespace

std::optional<glm::vec3> parse_filament_color(std::string_view text) {
    const std::optional<glm::u8vec4> color = parse_color(trim(text));
    return color ? std::optional(glm::vec3(*color) / 255.0F) : std::nullopt;
}

void Filaments::read(const PrintSettings& settings) {
    std::vector<std::string> colors = settings.list("filament_colour");
    // PrusaSlicer shows an extruder's own colour, where it has one.
    const std::vector<std::string> own =
        settings.is_prusa() ? settings.list("extruder_colour") : std::vector<std::string>();
    colors.resize(std::min(std::max(colors.size(), own.size()), most_filaments));
    for (std::size_t i = 0; i < colors.size(); ++i)
        all_.emplace_back(Filament{parse_filament_color(i < own.size() && !own[i].empty() ? own[i] : colors[i])});
    if (!empty()) read_mixtures(settings.text("mixed_filament_definitions"));
}

/// A row has two filaments, whether it is on, a flag, and the second's percentage. Those that are on come next in
/// number.
void Filaments::read_mixtures(std::string_view definitions) {
    for (const std::string_view row : split(definitions, ';')) {
        const std::vector<std::string_view> fields = split(row, ',');
        if (fields.size() < 5 || fields[2] != "1" || std::ranges::count(fields, "d1") > 0 ||
            all_.size() == most_filaments)
            continue;
        const double second = static_cast<double>(std::min<std::size_t>(to_ordinal(fields[4]), 100)) / 100;
        all_.emplace_back(mixture({{to_ordinal(fields[0]), 1 - second}, {to_ordinal(fields[1]), second}}));
    }
}

void Filaments::read_full_spectrum(const ZipArchive& archive) {
    constexpr std::string_view name = "Metadata/Prusa_Slicer_full_spectrum.json";
    if (!archive.contains(name)) return;
    const JsonNode root = read_json(archive, name);
    const auto place_of = [&](const JsonNode& extruder) -> std::optional<Filament>& {
        const std::size_t number = std::max<std::size_t>(extruder.at("id").whole_number(most_filaments), 1);
        all_.resize(std::max(all_.size(), number));
        return all_[number - 1];
    };
    for (const JsonNode& extruder : root.items("physical_extruders")) {
        if (std::optional<Filament>& place = place_of(extruder); !place)
            place = {parse_filament_color(extruder.text("color"))};
    }
    for (const JsonNode& extruder : root.items("virtual_extruders")) {
        Shares shares;
        for (const JsonNode& part : extruder.items("components"))
            shares.emplace_back(part.at("extruder").whole_number(most_filaments),
                                part.at("ratio").number_between(0, 1e6));
        const Filament given{parse_filament_color(extruder.text("color")), extruder.text("kind") == "gradient"};
        place_of(extruder) = given.color ? given : mixture(shares);
    }
}

Filaments::Filament Filaments::mixture(const Shares& shares) const {
    glm::vec4 sum(0);
    for (const auto& [filament, share] : shares) {
        if (const std::optional<glm::vec3> color = color_of(filament))
            sum += glm::vec4(*color, 1) * static_cast<float>(share);
    }
    return {sum.a > 0 ? std::optional(glm::vec3(sum) / sum.a) : std::nullopt, true};
}

std::optional<glm::vec3> Filaments::color_of(std::size_t filament) const {
    const bool is_known = filament >= 1 && filament <= all_.size() && all_[filament - 1];
    return empty() ? std::nullopt : all_[is_known ? filament - 1 : 0].value_or(Filament()).color;
}

std::string Filaments::doubt_about(std::size_t filament) const {
    if (empty() || filament == 0) return "";
    const std::optional<Filament> own = filament <= all_.size() ? all_[filament - 1] : std::nullopt;
    if (!own) return fmt::format("the project gives no colour for filament {}, so it is drawn as filament 1", filament);
    return own->is_estimated ? fmt::format("filament {} is mixed from others, and its colour is estimated", filament)
                             : "";
}

std::size_t Filaments::first_alike(std::size_t filament) const {
    if (empty() || filament == 0) return 1;
    // All that are unknown are drawn alike too, but a note must name one.
    return filament > all_.size() ? std::min(filament, most_filaments + 1)
                                  : std::ranges::find(all_, all_[filament - 1]) - all_.begin() + 1;
}

}  // namespace rastile::detail::three_mf
