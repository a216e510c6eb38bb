#pragma once

#include <map>

#include "model/editing/edits.hpp"
#include "rastile/scene.hpp"

namespace rastile::python {

/// A scene of nodes that can change while frames are drawn. It is only touched under the GIL. A frame takes a
/// snapshot, and a change copies the instances only if one of those is still in use.
class LiveScene {
public:
    struct Node {
        Scene model;
        glm::dmat4 pose{1};                ///< In its parent's space.
        std::optional<std::int32_t> id{};  ///< If absent, the model's own.
        bool visible = true;
        std::size_t first_instance = 0;  ///< In the snapshot.
        std::optional<int> parent{};     ///< It was added earlier.
        std::vector<int> children{};

        /// Nothing but its instances' own members depends on it.
        bool is_rigid() const { return model.internals.empty() && model.lights.empty() && model.cameras.empty(); }
    };

    LiveScene() = default;
    /// Each instance becomes a node, unless they are animated together.
    explicit LiveScene(Scene loaded);

    std::shared_ptr<const Scene> snapshot();

    int add(Scene model);
    /// For a node that was just added.
    void set_parent(int key, int parent);
    /// For the next node: its key, or the first object ID after that which nothing has.
    std::int32_t unused_id() const;
    /// Its children go too. Returns all their keys.
    std::vector<int> remove(int key);
    const Node& node(int key) const;
    std::vector<int> keys() const;
    void place(int key, const glm::dmat4& pose, std::optional<std::int32_t> id, bool visible);
    /// Throws unless the node is one mesh that no animation moves.
    const Mesh& mesh_of(int key) const;
    void set_mesh(int key, const Mesh& mesh);
    void set_material(int key, const detail::MaterialEdit& edit);
    /// Throws, and changes nothing, if there is no such animation.
    void pose(const Settings& moment);
    /// `given`, with the moment that a scene file names, unless the scene has been posed since.
    Settings with_own_moment(const Settings& given);
    /// The place of the animation that is shown, and the time in it.
    std::optional<std::pair<std::size_t, double>> moment() { return moment_in(*snapshot()); }

    const SceneSource& source() const { return source_; }

private:
    /// It goes by name, since the places of animations change as nodes come and go.
    struct Moment {
        std::string animation;
        std::ptrdiff_t earlier_namesakes = 0;
        double seconds = 0;
    };

    std::optional<std::pair<std::size_t, double>> moment_in(const Scene& scene) const;
    Node& find(int key);
    glm::dmat4 to_world(const Node& node) const;
    /// The node and all below it, parents first.
    std::vector<int> family_of(int key) const;
    /// Brings the snapshot up to date with a node that has changed, or else drops it.
    void refresh(const Node& node);
    void count_ids(const Node& node, int change);

    std::map<int, Node> nodes_;
    std::map<std::int32_t, int> id_counts_;
    int next_key_ = 0;
    Scene setting_;  // what a loaded scene has besides its nodes
    SceneSource source_;
    std::optional<Moment> moment_;
    std::shared_ptr<Scene> snapshot_;
};

}  // namespace rastile::python
