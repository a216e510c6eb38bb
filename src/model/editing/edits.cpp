#include "model/editing/edits.hpp"

#include <map>
#include <utility>

#include "base/fail.hpp"
#include "mesh/regroup.hpp"
#include "model/editing/selection.hpp"
#include "scene/rigging.hpp"

namespace rastile::detail {
namespace {

/// Instances with the same key lose or change the same primitives, and so go on sharing a mesh.
using ShareKey = std::tuple<const ClusteredMesh*, std::vector<bool>, const PartRun*, std::vector<bool>>;

ShareKey key_of(const Instance& instance, const Selection::Share& share) {
    return {&instance.mesh.internals(), share.materials, share.runs.data(), share.of_runs};
}

/// A mesh in which each material is selected wholly or not at all.
struct Division {
    Division(const Mesh& whole, const Selection::Share& share) : mesh(whole), is_selected(share.materials) {
        if (share.of_runs.empty()) return;
        std::vector<bool> has_others(is_selected.size());
        for (const Cluster& cluster : whole.internals().clusters) {
            const std::uint32_t material = material_of(cluster.part);
            for (const std::uint32_t id : std::span(cluster.ids, cluster.primitive_count))
                (share.holds(material, id) ? is_selected : has_others)[material] = true;
        }
        std::vector<Material> materials = whole.materials();
        std::vector<std::uint32_t> when_selected(materials.size());
        for (std::uint32_t material = 0; material < when_selected.size(); ++material) {
            const bool is_divided = is_selected[material] && has_others[material];
            when_selected[material] = is_divided ? static_cast<std::uint32_t>(materials.size()) : material;
            if (!is_divided) continue;
            is_selected[material] = false;
            is_selected.push_back(true);
            copied.push_back(material);
            materials.push_back(whole.materials()[material]);
        }
        if (copied.empty()) return;
        mesh = regrouped(whole, std::move(materials), [&](std::uint32_t material, std::uint32_t id) {
            return share.holds(material, id) ? when_selected[material] : material;
        });
    }

    Mesh mesh;
    std::vector<bool> is_selected;      ///< By its materials.
    std::vector<std::uint32_t> copied;  ///< The material from which each new one comes.
};

/// With `skips_plain`, it leaves out instances that have only their meshes' materials.
void change_materials(const MaterialEdit& edit, std::span<Instance> instances, bool skips_plain) {
    Selection selection({edit.name}, Selection::Variants::shown);
    std::map<ShareKey, Division> divisions;
    for (Instance& instance : instances) {
        std::vector<Material>& materials = instance.materials;
        if (skips_plain && materials.empty()) continue;
        const Selection::Share share = selection.share_of(instance);
        if (share.is_nothing()) continue;
        const Division& division = divisions.try_emplace(key_of(instance, share), instance.mesh, share).first->second;
        if (materials.empty()) materials = instance.mesh.materials();
        materials.resize(share.materials.size(), Material(materials.front()));
        for (const std::uint32_t material : division.copied) materials.push_back(Material(materials[material]));
        instance.mesh = division.mesh;
        for (std::size_t i = 0; i < materials.size(); ++i) {
            if (division.is_selected[i]) edit.values->apply_to(materials[i], edit.texture);
        }
    }
}

/// Leaves out what has these names, or what does not.
void leave_out(const std::vector<std::string>& names, bool selected, std::span<Instance> instances) {
    if (names.empty()) return;
    Selection selection(names, Selection::Variants::all);
    std::map<ShareKey, Mesh> rests;
    for (Instance& instance : instances) {
        const Selection::Share share = selection.share_of(instance);
        if (share.is_all() || share.is_nothing()) {
            instance.visible &= share.is_all() != selected;
            continue;
        }
        const auto [rest, is_new] = rests.try_emplace(key_of(instance, share), instance.mesh);
        const auto choose = [&](std::uint32_t material, std::uint32_t id) {
            return share.holds(material, id) == selected ? no_material : material;
        };
        if (is_new) rest->second = regrouped(instance.mesh, instance.mesh.materials(), choose);
        if (rest->second.internals().clusters.empty()) {
            instance.visible = false;
        } else {
            instance.mesh = rest->second;
        }
    }
}

void leave_out_unwanted(const Edits& edits, std::span<Instance> instances) {
    leave_out(edits.only, false, instances);
    leave_out(edits.hide, true, instances);
}

/// A pose makes a model's meshes and animated materials anew, so the edits must be laid over them again.
class EditedAnimator : public Animator {
public:
    EditedAnimator(std::shared_ptr<const Animator> model, Edits edits)
        : model_(std::move(model)), edits_(std::move(edits)) {}

    void pose(std::optional<std::size_t> animation, double seconds, const PosedParts& parts) const override {
        // They start with no materials, which shows whose the pose has set.
        std::vector<std::vector<Material>> kept;
        for (Instance& instance : parts.instances) kept.push_back(std::exchange(instance.materials, {}));
        const auto restore = [&] {
            for (const MaterialEdit& edit : edits_.materials) change_materials(edit, parts.instances, true);
            for (std::size_t i = 0; i < kept.size(); ++i) {
                if (parts.instances[i].materials.empty()) parts.instances[i].materials = std::move(kept[i]);
            }
            leave_out_unwanted(edits_, parts.instances);
        };
        try {
            model_->pose(animation, seconds, parts);
        } catch (...) {
            restore();
            throw;
        }
        restore();
    }

    bool sets_materials() const override { return model_->sets_materials(); }

private:
    std::shared_ptr<const Animator> model_;
    Edits edits_;
};

}  // namespace

void Edits::check_names(std::span<const Instance> instances, std::vector<Warning>* notes) {
    const NameLists known = names_in(instances);
    const auto is_unknown = [&](const std::string& name) {
        const std::optional<std::string> message = explain_unknown(name, known);
        if (message && notes == nullptr) throw Error(*message);
        if (message) notes->push_back({.kind = "unknown-name", .message = *message, .file = {}});
        return message.has_value();
    };
    std::erase_if(materials, [&](const MaterialEdit& edit) { return is_unknown(edit.name); });
    std::erase_if(hide, is_unknown);
    std::erase_if(only, is_unknown);
}

void Edits::apply_to(std::span<Instance> instances, std::span<std::shared_ptr<const Rigging>> riggings) const {
    for (const MaterialEdit& edit : materials) change_materials(edit, instances, false);
    leave_out_unwanted(*this, instances);
    for (std::shared_ptr<const Rigging>& rigging : riggings) {
        if (hide.empty() && only.empty() && !rigging->animator->sets_materials()) continue;
        Rigging edited = *rigging;
        edited.animator = std::make_shared<const EditedAnimator>(rigging->animator, *this);
        rigging = std::make_shared<const Rigging>(std::move(edited));
    }
}

}  // namespace rastile::detail
