#include "rays/ray_scene.hpp"

#include "scene/extent.hpp"

namespace rastile::detail {
namespace {

/// Rounding moves a point by less than this share of its coordinates.
constexpr float rounding_share = 2e-6F;

Box transformed_box(const Affine& map, const Box& box) {
    const glm::vec3 centre = map.point(box.centre()), half = map.reach((box.high - box.low) / 2.0F);
    const glm::vec3 margin = half + (map.reach(glm::abs(box.centre())) + glm::abs(map.offset) + half) * rounding_share;
    return {centre - margin, centre + margin};
}

/// The box of the part of a triangle that lies between two places on an axis.
Box slice_of(const std::array<glm::vec3, 3>& corners, int axis, float from, float to) {
    Box box;
    for (int corner = 0; corner < 3; ++corner) {
        const glm::vec3 &a = corners[corner], &b = corners[(corner + 1) % 3];
        if (a[axis] >= from && a[axis] <= to) box.add(a);
        for (const float place : {from, to}) {
            if ((a[axis] < place) != (b[axis] < place))
                box.add(a + (b - a) * ((place - a[axis]) / (b[axis] - a[axis])));
        }
    }
    return box;
}

/// A long, thin, slanting triangle has a box that is nearly all air, so it gets several small ones instead.
void slice_slivers(std::span<const RayTriangle> triangles, float diagonal, Buffer<RayTree::Item>& items) {
    constexpr float slices_per_diagonal = 48, least_air = 12;
    constexpr std::size_t most_added = 1 << 20;
    for (std::size_t index = 0; index < triangles.size() && items.size() < triangles.size() + most_added; ++index) {
        const Box whole = items[index].box;
        const glm::vec3 size = whole.high - whole.low;
        const int axis = size.x >= std::max(size.y, size.z) ? 0 : size.y >= size.z ? 1 : 2;
        const int count = static_cast<int>(within(size[axis] / diagonal * slices_per_diagonal, 0, slices_per_diagonal));
        if (count < 2) continue;
        const RayTriangle& triangle = triangles[index];
        const std::array corners{triangle.vertex(0).position, triangle.vertex(1).position, triangle.vertex(2).position};
        const float area = glm::length(glm::cross(corners[1] - corners[0], corners[2] - corners[0])) / 2;
        if (!(half_area(whole) > least_air * area)) continue;
        const glm::vec3 margin = (glm::abs(whole.low) + glm::abs(whole.high)) * rounding_share;
        const auto place = [&](int cut) {
            return whole.low[axis] + size[axis] * (static_cast<float>(cut) / static_cast<float>(count));
        };
        for (int slice = 0; slice < count; ++slice) {
            const Box box =
                slice_of(corners, axis, place(slice), slice + 1 < count ? place(slice + 1) : whole.high[axis]);
            const RayTree::Item item{{box.low - margin, box.high + margin}, static_cast<std::uint32_t>(index)};
            if (slice == 0) {
                items[index] = item;
            } else {
                items.push_back(item);
            }
        }
    }
}

/// Sums over triangles.
struct ShellSums {
    void add(const glm::vec3& a, const glm::vec3& b, const glm::vec3& c) {
        const glm::dvec3 own = glm::cross(glm::dvec3(b - a), glm::dvec3(c - a)) / 2.0;
        area += glm::length(own), facing += own, volume += glm::dot(own, glm::dvec3(a)) / 3;
    }
    void add(const ShellSums& other) { area += other.area, facing += other.facing, volume += other.volume; }

    /// The normals of a closed surface cancel, and its volume is negative if they point inward.
    bool is_inward_shell(const Box& box) const {
        constexpr double most_open = 0.05, least_fullness = 1e-3;
        const double about_centre = volume - glm::dot(facing, glm::dvec3(box.centre())) / 3;
        return glm::length(facing) < most_open * area && about_centre < -least_fullness * area * box.longest_side();
    }

    double area = 0, volume = 0;
    glm::dvec3 facing{0};
};

/// `sums` go by cluster.
void sum_up_shells(const std::vector<Cluster>& clusters, const std::vector<ShellSums>& sums, RayMesh& mesh) {
    std::map<std::uint32_t, std::pair<ShellSums, Box>> by_part;
    for (std::size_t i = 0; i < clusters.size(); ++i) {
        auto& [sum, box] = by_part[clusters[i].part];
        sum.add(sums[i]), box.add(clusters[i].box);
        mesh.area += sums[i].area;
    }
    for (const auto& [part, shell] : by_part) {
        if (shell.first.is_inward_shell(shell.second)) mesh.inward_shells.push_back({part, shell.second});
    }
}

/// Sorts the triangles into the leaves of `mesh.tree`. Returns whether many of its items are slices.
bool build_tree(const ClusteredMesh& source, RayMesh& mesh) {
    constexpr std::size_t leaf_size = 4;
    constexpr std::uint8_t last_layer = 31;
    const std::vector<Cluster>& clusters = source.clusters;
    std::vector<std::size_t> firsts(clusters.size() + 1);
    for (std::size_t i = 0; i < clusters.size(); ++i)
        firsts[i + 1] =
            firsts[i] + (primitive_of(clusters[i].part) == Primitive::triangle ? clusters[i].primitive_count : 0);

    Buffer<RayTriangle> listed(firsts.back());
    Buffer<RayTree::Item> items(listed.size());
    std::vector<ShellSums> sums(clusters.size());
    parallel_for(clusters.size(), 64, [&](std::size_t i) {
        const Cluster& cluster = clusters[i];
        for (std::size_t place = firsts[i]; place < firsts[i + 1]; ++place) {
            const RayTriangle& triangle = listed[place] = {cluster.vertices, cluster.corners[place - firsts[i]],
                                                           cluster.part, std::min(cluster.layer, last_layer)};
            const glm::vec3 a = triangle.vertex(0).position, b = triangle.vertex(1).position,
                            c = triangle.vertex(2).position;
            items[place] = {{glm::min(a, glm::min(b, c)), glm::max(a, glm::max(b, c))},
                            static_cast<std::uint32_t>(place)};
            sums[i].add(a, b, c);
        }
    });
    sum_up_shells(clusters, sums, mesh);
    slice_slivers(listed, glm::length(source.box.high - source.box.low), items);
    mesh.tree = RayTree(items, leaf_size);
    mesh.triangles.resize(items.size());
    parallel_for(items.size(), 1 << 14, [&](std::size_t place) { mesh.triangles[place] = listed[items[place].index]; });
    return items.size() > listed.size() + listed.size() / 8;
}

void widen(const ClusteredMesh& source, bool has_slivers, RayMesh& mesh) {
    mesh.wide = WideTree(mesh.tree, WideTree::width, [&](const WideTree::Leaf& leaf) {
        float density = 0;
        for (const RayTriangle& triangle : std::span(mesh.triangles).subspan(leaf.first, leaf.count))
            density = std::max(density, source.linear_materials[material_of(triangle.part)].density());
        return density;
    });
    if (has_slivers) mesh.sleeves = sleeves_for(mesh.wide, mesh.triangles);
    mesh.leaf_rows.resize(mesh.triangles.size() * LeafTriangles::row_count + WideTree::width);
    std::fill(mesh.leaf_rows.end() - WideTree::width, mesh.leaf_rows.end(), 0);
    parallel_for(mesh.wide.leaves.size(), 1024, [&](std::size_t index) {
        const auto [first, count] = mesh.wide.leaves[index];
        for (std::size_t place = 0; place < count; ++place) {
            const RayTriangle& triangle = mesh.triangles[first + place];
            const glm::vec3& corner = triangle.vertex(0).position;
            float* value = &mesh.leaf_rows[first * LeafTriangles::row_count + place];
            for (const glm::vec3& vector :
                 {corner, triangle.vertex(1).position - corner, triangle.vertex(2).position - corner}) {
                for (int axis = 0; axis < 3; ++axis, value += count) *value = vector[axis];
            }
        }
    });
}

}  // namespace

RayMesh::RayMesh(const Mesh& given) : mesh(given) {
    const bool has_slivers = build_tree(mesh.internals(), *this);
    widen(mesh.internals(), has_slivers, *this);
}

void RayScene::prepare(std::span<const Instance> given, const WorldBox& box,
                       FunctionRef<float(std::uint32_t)> density_of) {
    decltype(meshes_) earlier = std::exchange(meshes_, {});
    std::vector<std::pair<const Mesh*, std::unique_ptr<RayMesh>*>> missing;
    for (const Instance& instance : given) {
        if (!instance.visible) continue;
        const auto [entry, is_new] = meshes_.try_emplace(&instance.mesh.internals());
        if (is_new) entry->second = std::move(earlier[entry->first]);
        if (is_new && !entry->second) missing.emplace_back(&instance.mesh, &entry->second);
    }
    earlier.clear();
    parallel_for(missing.size(), 1,
                 [&](std::size_t i) { *missing[i].second = std::make_unique<RayMesh>(*missing[i].first); });

    origin = box.centre();
    diagonal = static_cast<float>(glm::length(box.high - box.low));
    area = 0;
    instances.assign(given.size(), {});
    wide_trees.assign(given.size() + 1, {});
    std::vector<RayTree::Item> items;
    for (std::uint32_t index = 0; index < given.size(); ++index) {
        const ClusteredMesh& mesh = given[index].mesh.internals();
        const glm::dmat4 to_rays =
            multiply(translation(-origin), multiply(given[index].model_to_world, translation(mesh.origin)));
        const double determinant = linear_determinant(to_rays);
        RayInstance& instance =
            instances[index] = {.to_rays = Affine(to_rays), .to_mesh = {}, .mirrors = determinant < 0};
        if (!given[index].visible || determinant == 0 || meshes_.at(&mesh)->tree.empty()) continue;
        instance.to_mesh = Affine(invert(to_rays));
        const Box placed = transformed_box(instance.to_rays, mesh.box);
        if (!is_finite(placed.high - placed.low) || !is_finite(instance.to_mesh.point(glm::vec3(1)))) continue;
        instance.mesh = meshes_.at(&mesh).get();
        const RayMesh& own = *instance.mesh;
        wide_trees[index + 1] = {
            own.wide.nodes.data(), own.wide.leaves.data(), own.sleeves.empty() ? nullptr : own.sleeves.data(),
            own.leaf_rows.data(),  own.triangles.data(),   given[index].materials.empty()};
        const glm::dvec3 lengths(glm::length(to_rays[0]), glm::length(to_rays[1]), glm::length(to_rays[2]));
        instance.scale = static_cast<float>(std::max({lengths.x, lengths.y, lengths.z}));
        area += instance.mesh->area * (lengths.x * lengths.y + lengths.y * lengths.z + lengths.z * lengths.x) / 3;
        items.push_back({placed, index});
    }
    tree = RayTree(items, 1);
    instance_of_leaf.resize(items.size());
    std::ranges::transform(items, instance_of_leaf.begin(), &RayTree::Item::index);
    wide = WideTree(tree, 1, [&](const WideTree::Leaf& leaf) { return density_of(instance_of_leaf[leaf.first]); });
    wide_trees.front() = {.nodes = wide.nodes.data(), .leaves = wide.leaves.data()};
}

void RayScene::for_each_near(const Box& region, float least_size,
                             FunctionRef<void(std::uint32_t, const RayTriangle&)> visit) const {
    tree.for_each_near(region, least_size, [&](std::uint32_t leaf) {
        const std::uint32_t index = instance_of_leaf[leaf];
        const RayInstance& instance = instances[index];
        instance.mesh->tree.for_each_near(
            transformed_box(instance.to_mesh, region), least_size / instance.scale,
            [&](std::uint32_t triangle) { visit(index, instance.mesh->triangles[triangle]); });
    });
}

}  // namespace rastile::detail
