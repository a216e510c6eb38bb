// The named parts of a model: a node, an object or a group. Instances point into their model's table of them.
#pragma once

#include <deque>
#include <span>

#include "rastile/scene.hpp"

namespace rastile::detail {

struct NamedPart {
    enum class Kind {
        part,
        material,         ///< What the file gives a material of this name, which it does not define.
        variant_material  ///< What has the material of this name in some variant.
    };

    std::string name;
    const NamedPart* whole = nullptr;  ///< The part that this one belongs to.
    Kind kind = Kind::part;
};

/// The primitives from `first` up to the next run.
struct PartRun {
    std::uint32_t first;
    const NamedPart* part;
};

/// The parts that an instance belongs to.
struct Membership {
    const NamedPart* part = nullptr;
    std::span<const PartRun> runs{};  ///< Where its primitives differ. The first starts at 0.
    /// For an object of a scene file: what the instance is in its own model.
    std::shared_ptr<const Membership> in_model{};
};

class PartTable : public std::enable_shared_from_this<PartTable> {
public:
    /// A part with no name is just `whole`.
    const NamedPart* add(std::string name, const NamedPart* whole, NamedPart::Kind kind = NamedPart::Kind::part) {
        return name.empty() ? whole : &parts_.emplace_back(NamedPart{std::move(name), whole, kind});
    }
    std::span<const PartRun> keep(std::vector<PartRun> runs) { return runs_.emplace_back(std::move(runs)); }
    /// For `Instance::internals`. It keeps the table alive.
    std::shared_ptr<const Membership> share(Membership membership) {
        if (membership.part == nullptr && membership.runs.empty()) return membership.in_model;
        return {shared_from_this(), &memberships_.emplace_back(std::move(membership))};
    }

private:
    std::deque<NamedPart> parts_;
    std::deque<std::vector<PartRun>> runs_;
    std::deque<Membership> memberships_;
};

/// Those of the instance's own model.
inline std::span<const PartRun> part_runs_of(const Instance& instance) {
    const Membership* own = instance.internals.get();
    if (own != nullptr && own->in_model) own = own->in_model.get();
    return own != nullptr ? own->runs : std::span<const PartRun>();
}

struct NameLists {
    std::vector<std::string> parts, materials;
};
/// Each name once, in the order of the instances, with a whole before its parts.
NameLists names_in(std::span<const Instance> instances);

}  // namespace rastile::detail
