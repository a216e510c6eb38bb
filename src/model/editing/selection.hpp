#pragma once

#include <unordered_map>

#include "scene/parts.hpp"

namespace rastile::detail {

/// The parts and materials that have any of some names, in which `*` stands for any text.
class Selection {
public:
    /// Whether a material's name also selects what has that material only in other variants.
    enum class Variants { shown, all };

    Selection(std::vector<std::string> names, Variants variants) : names_(std::move(names)), variants_(variants) {}

    /// What it holds of one instance, which must outlive this.
    struct Share {
        std::vector<bool> materials;  ///< By the mesh's.
        std::span<const PartRun> runs{};
        std::vector<bool> of_runs{};  ///< Empty if it holds none.

        bool holds(std::uint32_t material, std::uint32_t primitive) const;
        bool is_all() const { return std::ranges::count(materials, false) == 0; }
        bool is_nothing() const { return of_runs.empty() && std::ranges::count(materials, true) == 0; }
    };
    Share share_of(const Instance& instance);

private:
    bool matches(std::string_view name) const;
    bool holds(const NamedPart* part);

    std::vector<std::string> names_;
    Variants variants_;
    std::unordered_map<const NamedPart*, bool> known_;
};

/// Nothing if `name` matches one of `known`. Otherwise a message that lists the nearest.
std::optional<std::string> explain_unknown(std::string_view name, const NameLists& known);

}  // namespace rastile::detail
