#include "model/three_mf/colored_shape.hpp"

#include <bit>

#include "mesh/normals.hpp"

namespace rastile::detail::three_mf {

ColoredShape::ColoredShape(const Placement& placement, const Filaments& filaments, Pictures& pictures,
                           std::size_t most_baked_texels)
    : shape_(*placement.shape),
      placement_(placement),
      filaments_(filaments),
      pictures_(pictures),
      is_plain_(shape_.properties.empty() && shape_.paints.empty() && shape_.own.group == nullptr &&
                placement.volumes.empty() && placement.inherited.group == nullptr && !placement.heights) {
    if (is_plain_) {
        material_of({plain_color(placement.filament), 1});
        return;
    }
    const Shape& shape = shape_;
    for (const glm::dvec3& position : placement.heights ? std::span(shape.positions) : std::span<const glm::dvec3>()) {
        const double height = placement.heights->height_of(position);
        if (std::isfinite(height)) lowest_ = std::min(lowest_, height), highest_ = std::max(highest_, height);
    }
    bool has_cuts = false;
    for (std::size_t index = 0; index < shape.paint_ends.size(); ++index)
        has_cuts |= cuts_triangle(shape.paint_of(index));
    if (has_cuts) {
        // The pieces of a triangle must bend as it does.
        std::vector<glm::vec3> positions;
        for (const glm::dvec3& position : shape.positions) positions.emplace_back(position - shape.positions[0]);
        const Buffer<glm::vec3> normals = compute_corner_normals(positions, shape.triangles, {}, true, false);
        normals_.assign(normals.begin(), normals.end());
    }
    auto volume = placement.volumes.begin();
    for (std::size_t index = 0; index < shape.triangles.size(); ++index) {
        while (volume != placement.volumes.end() && volume->last < index) ++volume;
        const SlicedPart part =
            volume != placement.volumes.end() && volume->first <= index ? SlicedPart(*volume) : SlicedPart();
        if (part.is_printed()) add_triangle(index, part.filament > 0 ? part.filament : placement.filament);
    }
    const std::vector<TextureMap> maps = baker_.bake(most_baked_texels);
    for (std::size_t patch = 0; patch < maps.size(); ++patch) materials_[by_patch_[patch]].color_map = maps[patch];
    if (materials_.empty()) materials_.emplace_back();
    if (!uv_indices_.empty()) uv_indices_.resize(triangles_.size(), glm::uvec3(no_index));
    if (!colors_.empty()) colors_.resize(positions_.size(), glm::vec3(1));
}

void ColoredShape::add_triangle(std::size_t index, std::size_t filament) {
    using Kind = PropertyGroup::Kind;
    const std::string_view paint = filaments_.empty() ? "" : shape_.paint_of(index);
    const Properties& given = shape_.properties.empty() ? shape_.own : shape_.properties[index];
    const Properties& properties = given.group != nullptr ? given : placement_.inherited;
    const PropertyGroup* group = properties.group;
    if (!paint.empty() || (group == nullptr && placement_.heights)) return add_printed(index, paint, filament);
    if (!normals_.empty()) normal_indices_.push_back(glm::uvec3(0, 1, 2) + static_cast<std::uint32_t>(3 * index));

    const glm::uvec3& triangle = shape_.triangles[index];
    if (group == nullptr) return add(triangle, material_of({plain_color(filament), 1}));
    if (group->kind == Kind::layers) return add_layered(triangle, layers_of(properties, filament));
    const auto at = [&](int corner) { return group->values[properties.corners[corner]]; };
    if (group->kind == Kind::materials) return add(triangle, material_of(at(0), group->names[properties.corners[0]]));
    if (group->kind == Kind::colors) return add_colored(triangle, {at(0), at(1), at(2)});
    add_mapped(triangle, material_of(*group->picture), {at(0), at(1), at(2)});
}

void ColoredShape::add_printed(std::size_t index, std::string_view paint, std::size_t filament) {
    read_paint(paint, shape_.dialect, pieces_);
    for (const PaintedPiece& piece : pieces_) add_piece(index, piece, piece.filament > 0 ? piece.filament : filament);
}

void ColoredShape::add_piece(std::size_t index, const PaintedPiece& piece, std::size_t filament) {
    const bool is_whole = pieces_.size() == 1;
    const glm::uvec3& whole = shape_.triangles[index];
    glm::uvec3 triangle = whole, normals = glm::uvec3(0, 1, 2) + static_cast<std::uint32_t>(3 * index);
    for (int corner = 0; !is_whole && corner < 3; ++corner) {
        glm::dvec3 position(0);
        glm::vec3 normal(0);
        for (int k = 0; k < 3; ++k) {
            position += shape_.positions[whole[k]] * double{piece.corners[corner][k]};
            normal += normals_[3 * index + k] * piece.corners[corner][k];
        }
        triangle[corner] = add_position(position);
        normals[corner] = normals_.size();
        normals_.push_back(normal);
    }
    if (!normals_.empty()) normal_indices_.push_back(normals);
    if (!placement_.heights) return add(triangle, material_of({plain_color(filament), 1}));

    const auto height = [&](int corner) {
        return placement_.heights->height_of((is_whole ? shape_.positions : positions_)[triangle[corner]]);
    };
    const auto [low, high] = std::minmax({height(0), height(1), height(2)});
    if (!placement_.heights->changes_between(low, high))
        return add(triangle, material_of({color_at((low + high) / 2, filament, piece.filament > 0), 1}));
    const auto uv = [&](int corner) { return glm::vec2((height(corner) - lowest_) / (highest_ - lowest_), 0.5); };
    add_mapped(triangle, striped_material(filament, piece.filament > 0), {uv(0), uv(1), uv(2)});
}

glm::vec3 ColoredShape::color_at(double height, std::size_t filament, bool is_painted) {
    const auto [own, replaced] = placement_.heights->at(height, filament, is_painted);
    return replaced ? *replaced : plain_color(own);
}

std::uint32_t ColoredShape::striped_material(std::size_t filament, bool is_painted) {
    const auto [known, is_new] = by_stripes_.try_emplace({filament, is_painted}, materials_.size());
    if (!is_new) return known->second;
    constexpr double texels_per_millimetre = 40, most_texels = 8192;
    const double extent = highest_ - lowest_;
    Image stripes(static_cast<int>(
                      std::bit_ceil(static_cast<unsigned>(std::min(extent * texels_per_millimetre + 1, most_texels)))),
                  1);
    for (int x = 0; x < stripes.width; ++x)
        stripes.set(
            x, 0, {color_at(lowest_ + extent * (x + 0.5) / stripes.width, filament, is_painted) * 255.0F + 0.5F, 255});
    materials_.push_back(
        {.color = glm::vec3(1), .color_map = {.texture = Texture(stripes), .clamp = true, .filter = Filter::bilinear}});
    return known->second;
}

/// A texture that cannot be read is left out. If that leaves none, the object's colour shows.
std::vector<TriangleLayer> ColoredShape::layers_of(const Properties& properties, std::size_t filament) {
    std::vector<TriangleLayer> layers;
    const auto add_layer = [&](const PropertyGroup& group, bool multiplies, const auto& index_at) {
        const Image* image = group.picture != nullptr ? &pictures_.image_of(*group.picture) : nullptr;
        if (image != nullptr && image->pixels.empty()) return;
        layers.push_back({.corners = {group.values[index_at(0)], group.values[index_at(1)], group.values[index_at(2)]},
                          .picture = group.picture,
                          .image = image,
                          .is_material = group.kind == PropertyGroup::Kind::materials,
                          .multiplies = multiplies});
    };
    const PropertyGroup& group = *properties.group;
    for (std::size_t i = 0; i < group.layers.size(); ++i)
        add_layer(*group.layers[i].group, group.layers[i].multiplies,
                  [&](int corner) { return group.choices[properties.corners[corner]][i]; });
    if (!layers.empty()) return layers;

    const PropertyGroup* own = shape_.own.group;
    const glm::vec4 under = own != nullptr && own->kind <= PropertyGroup::Kind::colors
                                ? own->values[shape_.own.corners[0]]
                                : glm::vec4(plain_color(filament), 1);
    layers.push_back({.corners = {under, under, under}});
    return layers;
}

void ColoredShape::add_layered(const glm::uvec3& triangle, const std::vector<TriangleLayer>& layers) {
    const bool has_picture =
        std::ranges::any_of(layers, [](const TriangleLayer& layer) { return layer.picture != nullptr; });
    const std::optional<LayerBaker::Placed> placed = has_picture ? baker_.add(layers) : std::nullopt;
    if (!placed)
        return add_colored(triangle,
                           {blend_at_corner(layers, 0), blend_at_corner(layers, 1), blend_at_corner(layers, 2)});
    if (placed->patch == by_patch_.size()) {
        by_patch_.push_back(materials_.size());
        materials_.push_back({.color = glm::vec3(1), .alpha_mode = AlphaMode::opaque});
    }
    add_mapped(triangle, by_patch_[placed->patch], placed->uvs);
}

/// A few plain colours are materials. Any more, and any that change across a triangle, go on copies of its vertices.
void ColoredShape::add_colored(glm::uvec3 triangle, const std::array<glm::vec3, 3>& colors) {
    constexpr std::size_t few = 64;
    const glm::vec3& first = colors[0];
    if (first == colors[1] && first == colors[2] &&
        (by_color_.size() < few || by_color_.contains({first.r, first.g, first.b, 1, ""})))
        return add(triangle, material_of({first, 1}));
    has_gradients_ |= first != colors[1] || first != colors[2];
    last_copies_.resize(shape_.positions.size(), no_index);
    for (int k = 0; k < 3; ++k) {
        std::uint32_t& copy = last_copies_[triangle[k]];
        if (copy == no_index || colors_[copy] != colors[k]) {
            copy = add_position(shape_.positions[triangle[k]]);
            colors_.resize(copy, glm::vec3(1));
            colors_.push_back(colors[k]);
        }
        triangle[k] = copy;
    }
    add(triangle, material_of(glm::vec4(1)));
}

void ColoredShape::add_mapped(const glm::uvec3& triangle, std::uint32_t material, const std::array<glm::vec2, 3>& uvs) {
    // The last UV of each vertex is shared where it can be, so that clusters share the vertex too.
    last_uvs_.resize(std::max(shape_.positions.size(), positions_.size()), no_index);
    uv_indices_.resize(triangles_.size() + 1, glm::uvec3(no_index));
    for (int k = 0; k < 3; ++k) {
        std::uint32_t& last = last_uvs_[triangle[k]];
        if (last == no_index || uvs_[last] != uvs[k]) {
            last = uvs_.size();
            uvs_.push_back(uvs[k]);
        }
        uv_indices_.back()[k] = last;
    }
    add(triangle, material);
}

void ColoredShape::add(const glm::uvec3& triangle, std::uint32_t material) {
    triangles_.push_back(triangle);
    material_indices_.push_back(material);
}

std::uint32_t ColoredShape::add_position(const glm::dvec3& position) {
    if (positions_.empty()) positions_ = shape_.positions;
    positions_.push_back(position);
    return positions_.size() - 1;
}

glm::vec3 ColoredShape::plain_color(std::size_t filament) {
    filaments_shown.insert(filament);
    return filaments_.color_of(filament).value_or(default_color_);
}

std::uint32_t ColoredShape::material_of(const glm::vec4& color, const std::string& name) {
    const auto [known, is_new] = by_color_.try_emplace({color.r, color.g, color.b, color.a, name}, materials_.size());
    // Some writers leave alpha at 0 where they have no use for it.
    if (is_new) materials_.push_back({.name = name, .color = color, .opacity = color.a > 0 ? color.a : 1});
    return known->second;
}

std::uint32_t ColoredShape::material_of(const Picture& picture) {
    const auto [known, is_new] = by_picture_.try_emplace(&picture, materials_.size());
    if (!is_new) return known->second;
    Material& material =
        materials_.emplace_back(Material{.color_map = pictures_.map_of(picture), .alpha_mode = AlphaMode::opaque});
    if (material.color_map.texture) material.color = glm::vec3(1);
    return known->second;
}

std::shared_ptr<ClusteredMesh> ColoredShape::cluster(const Loader& loader) const {
    ClusterOptions options = loader.cluster_options();
    options.is_machined = true;
    options.colors_are_linear = has_gradients_;  // so that they are kept as they are
    const bool has_colors = loader.options.vertex_colors.value_or(true);
    std::shared_ptr<ClusteredMesh> mesh =
        cluster_mesh({.positions = std::span<const glm::dvec3>(positions_.empty() ? shape_.positions : positions_),
                      .triangles = is_plain_ ? shape_.triangles : triangles_,
                      .normals = triangles_.empty() ? std::span<const glm::vec3>() : normals_,
                      .uvs = uvs_,
                      .colors = has_colors ? colors_ : std::span<const glm::vec3>(),
                      .normal_indices = normal_indices_,
                      .uv_indices = uv_indices_,
                      .material_indices = materials_.size() > 1 ? material_indices_ : std::span<const std::uint32_t>()},
                     materials_.size(), options);
    mesh->has.encoded_colors = has_gradients_;
    std::vector<Material> materials = materials_;
    for (Material& material : materials) loader.material_rules().apply_to(material);
    mesh->set_materials(std::move(materials));
    return mesh;
}

}  // namespace rastile::detail::three_mf
