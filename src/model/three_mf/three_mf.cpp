// Each shape is clustered once for each way that it is coloured, and each placement of it is an instance.
#include "base/diagnostics.hpp"
#include "files/bytes.hpp"
#include "model/readers.hpp"
#include "model/three_mf/colored_shape.hpp"
#include "model/three_mf/printing.hpp"
#include "rastile/limits.hpp"

namespace rastile::detail {
namespace three_mf {
namespace {

using ShapeKey = std::tuple<const Shape*, std::size_t, const PropertyGroup*, std::uint32_t, const HeightColors*>;

ShapeKey shape_key(const Placement& placement) {
    return {placement.shape, placement.filament, placement.inherited.group, placement.inherited.corners[0],
            placement.heights.get()};
}

std::map<ShapeKey, Mesh> make_meshes(const Build& build, const SlicerProject& project, Pictures& pictures,
                                     Loader& loader, const std::string& file) {
    constexpr std::size_t most_baked_texels = 1 << 25, least_baked_texels = 1 << 12;
    std::map<ShapeKey, std::size_t> places;
    std::vector<const Placement*> firsts;
    for (const Placement& placement : build.placements) {
        if (places.try_emplace(shape_key(placement), firsts.size()).second) firsts.push_back(&placement);
    }
    std::vector<ColoredShape> shapes;
    shapes.reserve(firsts.size());
    for (const Placement* first : firsts)
        shapes.emplace_back(*first, project.filaments, pictures,
                            std::max(most_baked_texels / firsts.size(), least_baked_texels));
    std::vector<std::shared_ptr<ClusteredMesh>> clustered(shapes.size());
    parallel_for(shapes.size(), 1, [&](std::size_t index) { clustered[index] = shapes[index].cluster(loader); });
    for (std::size_t index = 0; index < shapes.size(); ++index) {
        for (const std::size_t filament : shapes[index].filaments_shown) {
            if (const std::string doubt = project.filaments.doubt_about(filament); !doubt.empty())
                add_warning(loader.notes, {"filament-color", doubt, file});
        }
        if (const std::size_t lost = shapes[index].triangle_count() - clustered[index]->primitive_count())
            add_warning(loader.warnings, {.kind = "non-finite-vertex",
                                          .message = "a triangle is not finite, and is skipped",
                                          .file = file,
                                          .count = lost});
    }
    std::map<ShapeKey, Mesh> meshes;
    for (const auto& [key, index] : places) meshes.try_emplace(key, clustered[index]);
    return meshes;
}

}  // namespace
}  // namespace three_mf

bool is_three_mf(ByteSource& source) {
    if (source.peek(4) != "PK\3\4") return false;
    if (is_named_as(source, "3MF")) return true;
    // The directory at the end names the files. What comes before it may be a 3MF file inside another archive.
    constexpr std::size_t place_of_size = 12, end_bytes = 22, wide_end_bytes = 76;
    const std::string_view bytes = source.peek(std::string_view::npos);
    const std::size_t end = bytes.rfind("PK\5\6");
    const bool has_end = end != std::string_view::npos && bytes.size() - end >= end_bytes;
    const std::uint64_t size =
        has_end ? std::uint64_t{read_little_endian<std::uint32_t>(&bytes[end + place_of_size])} + wide_end_bytes : 0;
    const std::string_view directory = has_end ? bytes.substr(end - std::min<std::uint64_t>(size, end)) : bytes;
    return directory.find(".model") != std::string_view::npos &&
           directory.find("_rels/.rels") != std::string_view::npos;
}

Scene read_three_mf(ByteSource& source, const fs::path& /*path*/, Loader& loader) {
    using namespace three_mf;
    if (loader.finds_files_only) return {};
    const ZipArchive archive(source.take_rest(), source.name());
    const SlicerProject project(archive, loader);
    Build build = read_build(archive, project, loader, source.name());
    arrange_for_printing(build, project, loader, source.name());
    Pictures pictures(archive, loader, source.name());
    const std::map<ShapeKey, Mesh> meshes = make_meshes(build, project, pictures, loader, source.name());

    Scene scene;
    const glm::dmat4 turn = upright(loader.options.up_axis.value_or(UpAxis::y));
    std::size_t triangles = 0, before_item = 0;
    for (const Placement& placement : build.placements) {
        if (scene.instances.empty() || scene.instances.back().id != placement.item) before_item = triangles;
        const Mesh& mesh = meshes.at(shape_key(placement));
        Instance& instance = scene.instances.emplace_back(Instance{mesh});
        instance.model_to_world = multiply(turn, placement.to_world);
        instance.id = placement.item;
        instance.first_triangle_id = static_cast<std::int32_t>(triangles - before_item);
        instance.internals = build.parts->share({.part = placement.part});
        if ((triangles += mesh.triangle_count()) > limits::scene_primitives)
            fail("{}: the model is past the limit of {} primitives", source.name(), limits::scene_primitives);
    }
    return scene;
}

}  // namespace rastile::detail
