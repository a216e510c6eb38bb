#include "model/editing/selection.hpp"

#include <fmt/ranges.h>

#include "base/spelling.hpp"
#include "files/names.hpp"
#include "files/text.hpp"
#include "files/wildcards.hpp"

namespace rastile::detail {

bool Selection::Share::holds(std::uint32_t material, std::uint32_t primitive) const {
    if (materials[material] || of_runs.empty()) return materials[material];
    return of_runs[std::ranges::upper_bound(runs, primitive, {}, &PartRun::first) - runs.begin() - 1];
}

bool Selection::matches(std::string_view name) const {
    return std::ranges::any_of(names_, [&](const std::string& own) { return matches_wildcards(own, name); });
}

bool Selection::holds(const NamedPart* part) {
    // A file's nodes may be nested more deeply than the stack.
    std::vector<const NamedPart*> chain;
    for (; part != nullptr && !known_.contains(part); part = part->whole) chain.push_back(part);
    bool is_held = part != nullptr && known_[part];
    for (; !chain.empty(); chain.pop_back()) {
        part = chain.back();
        is_held = is_held || ((part->kind != NamedPart::Kind::variant_material || variants_ == Variants::all) &&
                              matches(part->name));
        known_[part] = is_held;
    }
    return is_held;
}

Selection::Share Selection::share_of(const Instance& instance) {
    bool is_whole = false;
    for (const Membership* each = instance.internals.get(); each != nullptr; each = each->in_model.get())
        is_whole = is_whole || holds(each->part);
    Share share{.materials = {}, .runs = part_runs_of(instance)};
    for (const Material& material : instance.mesh.materials())
        share.materials.push_back(is_whole || matches(material.name));
    for (std::size_t run = 0; run < share.runs.size() && !is_whole; ++run) {
        if (!holds(share.runs[run].part)) continue;
        share.of_runs.resize(share.runs.size());
        share.of_runs[run] = true;
    }
    return share;
}

std::optional<std::string> explain_unknown(std::string_view name, const NameLists& known) {
    constexpr std::size_t most_listed = 5, compared_length = 64;
    std::vector<std::string_view> all(known.parts.begin(), known.parts.end());
    all.insert(all.end(), known.materials.begin(), known.materials.end());
    const auto matches = [&](std::string_view other) { return matches_wildcards(name, other); };
    if (matches("") || std::ranges::any_of(all, matches)) return std::nullopt;
    const std::string start = fmt::format("no part or material is named '{}'", printable(name));
    if (all.empty()) return start + "; the model has no names, but '*' stands for all of it";

    // A name that holds the wanted one comes before any that is only spelt alike.
    std::string wanted = folded(name);
    std::erase(wanted, '*');
    std::vector<std::pair<std::size_t, std::string_view>> ranked;
    for (const std::string_view other : all) {
        const std::string text = folded(other);
        const std::size_t distance = edit_distance(wanted.substr(0, compared_length), text.substr(0, compared_length));
        ranked.emplace_back(distance + (text.find(wanted) == std::string::npos ? compared_length : 0), other);
    }
    std::ranges::sort(ranked);
    ranked.erase(std::unique(ranked.begin(), ranked.end()), ranked.end());
    std::vector<std::string> nearest;
    for (const auto& [distance, other] : std::span(ranked).first(std::min(ranked.size(), most_listed)))
        nearest.push_back("'" + printable(other) + "'");
    return fmt::format("{}; the nearest {} {}", start, nearest.size() > 1 ? "are" : "is", fmt::join(nearest, ", "));
}

}  // namespace rastile::detail
