#include "model/fbx/model.hpp"

#include "base/fail.hpp"

namespace rastile::detail::fbx {

void Model::pose(std::optional<std::size_t> animation, double seconds, const PosedParts& parts) const {
    State state{tree.rest, rest_percents};
    if (animation) takes[*animation].apply(seconds, state);
    std::vector<PosedNode> posed = tree.place(state.nodes);
    for (const DrawnNode& item : drawn) {
        std::vector<float>& weights = posed[item.node].weights;
        weights.resize(item.mesh->geometry.targets.size());
        for (const ShapeChannel& channel : static_cast<const LoadedMesh*>(item.mesh)->channels)
            channel.weigh(state.shape_percents[channel.number], weights);
    }
    pose_instances(drawn, posed, hides_nodes, parts.instances);
    for (std::size_t i = 0; i < drawn.size(); ++i) {
        glm::dmat4& to_world = parts.instances[i].model_to_world;
        to_world = multiply(space, to_world);
        if (!is_finite(to_world)) fail("{}: the transform of node {} is too large to be finite", file, drawn[i].node);
    }
    for (std::size_t i = 0; i < cameras.size(); ++i) parts.cameras[i].camera = cameras[i].camera(posed, space);
}

}  // namespace rastile::detail::fbx
