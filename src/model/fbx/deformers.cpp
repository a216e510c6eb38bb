#include "model/fbx/deformers.hpp"

#include <set>

#include "base/fail.hpp"
#include "rastile/limits.hpp"

namespace rastile::detail::fbx {
namespace {

constexpr std::size_t most_influences = 8;

/// Each once, however often it is linked.
std::vector<const Object*> deformers_of(const Object& owner, std::string_view subkind) {
    std::set<const Object*> seen;
    std::vector<const Object*> found = owner.linked("Deformer");
    std::erase_if(found, [&](const Object* each) { return each->subkind() != subkind || !seen.insert(each).second; });
    return found;
}

/// The strongest bones of one control point.
struct Pulls {
    struct Pull {
        float weight = 0;
        std::uint16_t joint = 0;
    };

    void add(Pull pull) {
        for (Pull& kept : all) {
            if (pull.weight > kept.weight) std::swap(pull, kept);
        }
    }

    std::array<Pull, most_influences> all{};
};

/// From the mesh's node to the bone, as they stood when they were bound.
glm::dmat4 inverse_bind_of(const Element& cluster) {
    const Buffer<double> numbers = cluster["Transform"].array<double>();
    glm::dmat4 matrix(1);
    for (int i = 0; i < 16 && numbers.size() >= 16; ++i) {
        if (i % 4 < 3) matrix[i / 4][i % 4] = numbers[i];
    }
    return matrix;
}

void read_skin(const Object& skin, const NodeNumbers& nodes, Polygons& polygons, Skin& bones) {
    std::vector<Pulls> pulls(polygons.control_point_count);
    for (const Object* cluster : deformers_of(skin, "Cluster")) {
        const Object* bone = cluster->first("Model");
        const Buffer<std::int32_t> points = cluster->element["Indexes"].array<std::int32_t>();
        const Buffer<float> weights = cluster->element["Weights"].array<float>();
        if (bone == nullptr || points.empty()) continue;
        if (bones.joints.size() == std::numeric_limits<std::uint16_t>::max())
            skin.element.fail("it is past the limit of 65535 bones");
        for (std::size_t i = 0; i < std::min(points.size(), weights.size()); ++i) {
            if (static_cast<std::uint32_t>(points[i]) < pulls.size() && weights[i] < 1e30F)
                pulls[points[i]].add({weights[i], static_cast<std::uint16_t>(bones.joints.size())});
        }
        bones.joints.push_back(nodes.at(bone));
        bones.inverse_binds.push_back(inverse_bind_of(cluster->element));
    }
    if (bones.joints.empty()) return;

    // What no bone holds follows the mesh's own node, which `skin_on` adds as the last joint.
    for (Pulls& own : pulls) {
        if (own.all[0].weight == 0) own.all[0] = {1, static_cast<std::uint16_t>(bones.joints.size())};
    }
    for (std::size_t first = 0; first < most_influences; first += 4) {
        if (std::ranges::all_of(pulls, [&](const Pulls& own) { return own.all[first].weight == 0; })) break;
        std::vector<Influence>& set = polygons.geometry.influences.emplace_back();
        for (const std::uint32_t point : polygons.control_points) {
            Influence& influence = set.emplace_back();
            for (int k = 0; k < 4; ++k) {
                influence.joints[k] = pulls[point].all[first + k].joint;
                influence.weights[k] = pulls[point].all[first + k].weight;
            }
        }
    }
}

/// By vertex, from a list of some control points. Empty if it changes nothing.
std::vector<glm::vec3> read_changes(const Element& shape, std::string_view name, const Polygons& polygons) {
    const Buffer<std::int32_t> points = shape["Indexes"].array<std::int32_t>();
    const Buffer<float> numbers = shape[name].array<float>();
    if (std::ranges::count(numbers, 0.0F) == std::ssize(numbers)) return {};
    std::vector<glm::vec3> by_point(polygons.control_point_count, glm::vec3(0)), by_vertex;
    for (std::size_t i = 0; i < std::min(points.size(), numbers.size() / 3); ++i) {
        const glm::vec3 change(numbers[3 * i], numbers[3 * i + 1], numbers[3 * i + 2]);
        if (static_cast<std::uint32_t>(points[i]) < by_point.size() && is_finite(change)) by_point[points[i]] = change;
    }
    by_vertex.reserve(polygons.control_points.size());
    for (const std::uint32_t point : polygons.control_points) by_vertex.push_back(by_point[point]);
    return by_vertex;
}

/// Blender lists a weight for each vertex here, so they count only where there are several shapes.
std::vector<double> full_percents_of(const Object& channel, std::size_t shape_count) {
    const Buffer<double> stored = channel.element["FullWeights"].array<double>();
    const auto is_out_of_order = [](double a, double b) { return !(a < b); };
    if (shape_count > 1 && stored.size() == shape_count && stored.front() > 0 &&
        std::ranges::adjacent_find(stored, is_out_of_order) == stored.end())
        return {stored.begin(), stored.end()};
    std::vector<double> even;
    for (std::size_t i = 1; i <= shape_count; ++i)
        even.push_back(100.0 * static_cast<double>(i) / static_cast<double>(shape_count));
    return even;
}

}  // namespace

void ShapeChannel::weigh(double percent, std::vector<float>& weights) const {
    const std::size_t next =
        std::lower_bound(full_percents.begin(), full_percents.end() - 1, percent) - full_percents.begin();
    const double start = next > 0 ? full_percents[next - 1] : 0;
    const auto share =
        static_cast<float>(within(static_cast<float>((percent - start) / (full_percents[next] - start)), -1e6F, 1e6F));
    weights[first_target + next] = share;
    if (next > 0) weights[first_target + next - 1] = 1 - share;
}

NodeNumbers number_channels(const Document& document) {
    NodeNumbers numbers;
    for (const Object* deformer : document.all("Deformer")) {
        if (deformer->subkind() == "BlendShapeChannel") numbers.try_emplace(deformer, numbers.size());
    }
    return numbers;
}

double rest_percent_of(const Object& channel) {
    return channel.properties.number("DeformPercent", channel.element["DeformPercent"].number().value_or(0));
}

bool Deformers::are_on(const Object& mesh) { return mesh.first("Deformer") != nullptr; }

Deformers::Deformers(const Object& mesh, const NodeNumbers& nodes, const NodeNumbers& channel_numbers,
                     Polygons& polygons, std::atomic<std::size_t>& morphed_vertices) {
    for (const Object* skin : deformers_of(mesh, "Skin")) {
        if (bones.joints.empty()) read_skin(*skin, nodes, polygons, bones);
    }
    std::vector<Element> shapes;
    for (const Object* blend : deformers_of(mesh, "BlendShape")) {
        for (const Object* channel : deformers_of(*blend, "BlendShapeChannel")) {
            const std::vector<const Object*> own = channel->linked("Geometry");
            // A face has hundreds of shapes that nothing in the file ever uses.
            const bool is_animated = std::ranges::any_of(
                channel->sources, [](const Object::Link& link) { return link.object->kind() == "AnimationCurveNode"; });
            if (own.empty() || (!is_animated && rest_percent_of(*channel) == 0)) continue;
            channels.push_back({channel_numbers.at(channel), shapes.size(), full_percents_of(*channel, own.size())});
            for (const Object* shape : own) shapes.push_back(shape->element);
            if ((morphed_vertices +=
                 own.size() * std::max(polygons.control_points.size(), polygons.control_point_count + 64)) >
                limits::morphed_vertices)
                channel->element.fail(fmt::format("the file is past the limit of {} vertices over all its blend shapes",
                                                  limits::morphed_vertices));
        }
    }
    for (const Element& shape : shapes)
        polygons.geometry.targets.push_back(
            {read_changes(shape, "Vertices", polygons), read_changes(shape, "Normals", polygons), {}});
}

std::optional<Skin> Deformers::skin_on(std::size_t node, const glm::dmat4& mesh_to_node) const {
    if (bones.joints.empty()) return std::nullopt;
    Skin skin = bones;
    skin.joints.push_back(node);
    skin.inverse_binds.emplace_back(1);
    for (glm::dmat4& matrix : skin.inverse_binds) matrix = multiply(matrix, mesh_to_node);
    return skin;
}

}  // namespace rastile::detail::fbx
