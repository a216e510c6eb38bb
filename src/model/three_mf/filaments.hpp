#pragma once

#include "model/three_mf/print_settings.hpp"

namespace rastile::detail::three_mf {

/// The colours of a project's filaments, which are numbered from 1. 0 stands for the first.
class Filaments {
public:
    void read(const PrintSettings& settings);
    /// Those that PrusaSlicer mixes from others, layer by layer.
    void read_full_spectrum(const ZipArchive& archive);

    bool empty() const { return all_.empty(); }
    /// sRGB. One that the project does not have gets the first's.
    std::optional<glm::vec3> color_of(std::size_t filament) const;
    /// What a user should know of this one's colour; empty if it is the slicer's own.
    std::string doubt_about(std::size_t filament) const;
    /// The first filament that is drawn in the same way.
    std::size_t first_alike(std::size_t filament) const;

private:
    struct Filament {
        std::optional<glm::vec3> color;
        bool is_estimated = false;

        bool operator==(const Filament&) const = default;
    };
    using Shares = std::vector<std::pair<std::size_t, double>>;

    Filament mixture(const Shares& shares) const;
    void read_mixtures(std::string_view definitions);

    std::vector<std::optional<Filament>> all_;
};

/// Of "#RRGGBB", with or without alpha.
std::optional<glm::vec3> parse_filament_color(std::string_view text);

}  // namespace rastile::detail::three_mf
