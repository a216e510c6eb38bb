#include "mujoco/parts.hpp"

#include "base/portable_math.hpp"

namespace rastile::mujoco {
namespace {

/// The geom's own axes, scaled, and then moved along its Z.
glm::mat4 placed(const Geom& geom, const glm::vec3& scale, float lift = 0) {
    glm::mat4 matrix(glm::transpose(geom.rows));
    for (int axis = 0; axis < 3; ++axis) matrix[axis] *= scale[axis];
    matrix[3] = {geom.pos + geom.z_axis() * lift, 1};
    return matrix;
}

/// A unit tube, laid between two points.
glm::mat4 laid_between(const glm::vec3& from, const glm::vec3& to, float radius) {
    const glm::vec3 half = (to - from) / 2.0F, along = glm::normalize(half);
    const glm::vec3 side =
        glm::normalize(glm::cross(along, std::abs(along.x) < 0.9F ? glm::vec3(1, 0, 0) : glm::vec3(0, 1, 0)));
    return {glm::vec4(side * radius, 0), glm::vec4(glm::cross(along, side) * radius, 0), glm::vec4(half, 0),
            glm::vec4(from + half, 1)};
}

/// A band that faces the eye.
void add_line(Facets& facets, const View& view, std::array<glm::vec3, 2> ends, float width, bool is_smooth) {
    const float near_plane = view.eye.near_plane;
    if (view.depth_of(ends[0]) > view.depth_of(ends[1])) std::swap(ends[0], ends[1]);
    const glm::vec2 depths(view.depth_of(ends[0]), view.depth_of(ends[1]));
    if (!(depths[1] > near_plane)) return;
    if (depths[0] < near_plane)
        ends[0] = glm::mix(ends[0], ends[1], (near_plane - depths[0]) / (depths[1] - depths[0]));

    const auto pixel = [&](const glm::vec3& point) { return view.pixel_at(view.depth_of(point)); };
    const glm::vec3 step = (ends[1] - view.eye.pos) / pixel(ends[1]) - (ends[0] - view.eye.pos) / pixel(ends[0]);
    glm::vec2 side(-glm::dot(step, view.eye.up), glm::dot(step, view.right));
    if (!is_smooth) side[std::abs(side.x) > std::abs(side.y) ? 1 : 0] = 0, width = std::max(std::round(width), 1.0F);
    const glm::vec3 offset = glm::normalize(view.right * side.x + view.eye.up * side.y) * (width / 2);
    const auto corner = [&](int end, float sign) {
        return facets.add_corner(ends[end] + offset * (sign * pixel(ends[end])), -view.eye.forward);
    };
    const glm::uvec4 quad{corner(0, -1), corner(1, -1), corner(1, 1), corner(0, 1)};
    const bool is_mirrored = glm::dot(glm::cross(view.right, view.eye.up), view.eye.forward) > 0;
    facets.add_quad(is_mirrored ? glm::uvec4(quad[3], quad[2], quad[1], quad[0]) : quad);
}

}  // namespace

Part::Part(Shape& drawn, const glm::mat4& placed, const Geom& owner)
    : shape(&drawn), to_world(placed), geom(&owner), centre(placed * glm::vec4(drawn.centre, 1)) {}

float Part::reach(const glm::vec3& direction) const {
    return glm::dot(glm::abs(direction * glm::mat3(to_world)), shape->half_size);
}

void Parts::collect(Assets& assets, const State& state) {
    assets_ = &assets, state_ = &state;
    solids_.clear();
    passing_.clear();
    for (const Geom& geom : state.geoms) {
        if (detail::is_finite(geom.size)) add_geom(geom);
    }
    std::erase_if(solids_, [](const Part& part) {
        return !detail::is_finite(glm::dmat4(part.to_world)) || detail::linear_determinant(part.to_world) == 0;
    });
}

void Parts::add(Shape& shape, const glm::mat4& to_world, const Geom& geom) {
    solids_.emplace_back(shape, to_world, geom);
}

void Parts::add_geom(const Geom& geom) {
    UnitShapes& unit = assets_->unit;
    const glm::vec3 size = geom.size, one(1);
    const glm::vec2 across(size);
    const auto add_flat = [&](Shape& shape, const glm::vec2& scale) {
        const bool is_turned_over = geom.has_behind_it(state_->eye.pos);
        add(shape, placed(geom, {scale, is_turned_over ? -1 : 1}), geom);
        solids_.back().is_turned_over = is_turned_over;
    };
    constexpr float barb = 1.75F;
    const float sixth = size.z / 6, radius = (size.x + size.y) / 2;
    switch (geom.type) {
        case GeomType::plane:
            return geom.dataid >= 0 ? add_flat(assets_->plane(geom), {1, 1}) : add_flat(unit.square, across);
        case GeomType::triangle:
            return add_flat(unit.triangle, across);
        case GeomType::sphere:
        case GeomType::ellipsoid:
            return add(unit.sphere, placed(geom, size), geom);
        case GeomType::cylinder:
            return add(unit.cylinder, placed(geom, size), geom);
        case GeomType::box:
            return add(unit.box, placed(geom, size), geom);
        case GeomType::capsule:
            add(unit.tube, placed(geom, size), geom);
            add(unit.top_cap, placed(geom, {across, radius}, size.z - radius), geom);
            return add(unit.bottom_cap, placed(geom, {across, radius}, radius - size.z), geom);
        case GeomType::hfield:
            if (geom.dataid >= 0) add(assets_->height_field(geom.dataid), placed(geom, one), geom);
            return;
        case GeomType::mesh:
        case GeomType::sdf:
            if (geom.dataid >= 0) add(assets_->mesh(geom.dataid), placed(geom, one), geom);
            return;
        case GeomType::arrow:
        case GeomType::arrow1:
            add(unit.cylinder, placed(geom, {across, sixth}, sixth), geom);
            return add(unit.cone, placed(geom, {across * (geom.type == GeomType::arrow ? barb : 1), sixth}, 2 * sixth),
                       geom);
        case GeomType::arrow2:
            add(unit.tube, placed(geom, {across, 2 * sixth}), geom);
            add(unit.cone, placed(geom, {across * barb, sixth}, 2 * sixth), geom);
            return add(unit.cone, placed(geom, {size.x * barb, -size.y * barb, -sixth}, -2 * sixth), geom);
        case GeomType::skin:
            return add(passing_.emplace_back(skin_shape(assets_->model, *state_, geom.objid)), glm::mat4(1), geom);
        case GeomType::flex:
            return add_flex(geom);
        default:
            return;
    }
}

void Parts::add_flex(const Geom& geom) {
    const State& state = *state_;
    const int id = geom.objid;
    const float radius = geom.size.x;
    const bool has_faces = state.flexfaceused[id] > 0;
    if (has_faces) add(passing_.emplace_back(flex_shape(state, geom)), glm::mat4(1), geom);
    if (radius <= 0 || (has_faces && state.flexskinopt)) return;

    const std::size_t first = solids_.size();
    const auto vertex = [&](int index) { return state.flexvert[std::int64_t{state.flexvertadr[id]} + index]; };
    for (int v = 0; state.flexvertopt && v < state.flexvertnum[id]; ++v) {
        glm::mat4 to_world(radius);
        to_world[3] = {vertex(v), 1};
        add(assets_->unit.sphere, to_world, geom);
    }
    for (std::int64_t e = 0; state.flexedgeopt && e < state.flexedgenum[id]; ++e) {
        const auto ends = state.flexedge.rows(2 * (state.flexedgeadr[id] + e), 2);
        add(assets_->unit.tube, laid_between(vertex(ends[0]), vertex(ends[1]), radius), geom);
    }
    for (Part& part : std::span(solids_).subspan(first)) part.is_textured = false;
}

std::vector<Part> Parts::with_lines(const View& view, bool are_smooth) {
    std::vector<Part> parts = solids_;
    for (const Geom& geom : state_->geoms) {
        if (geom.type != GeomType::line && geom.type != GeomType::linebox) continue;
        Facets facets;
        const auto add_between = [&](const glm::vec3& from, const glm::vec3& to, float width) {
            add_line(facets, view, {geom.pos + from * geom.rows, geom.pos + to * geom.rows},
                     width * assets_->model.line_width, are_smooth);
        };
        if (geom.type == GeomType::line) add_between({0, 0, 0}, {0, 0, geom.size.z}, geom.size.x);
        for (int edge = 0; geom.type == GeomType::linebox && edge < 12; ++edge) {
            const int axis = edge / 4;
            glm::vec3 from = geom.size;
            from[(axis + 1) % 3] *= edge % 2 == 0 ? 1 : -1, from[(axis + 2) % 3] *= edge % 4 < 2 ? 1 : -1;
            glm::vec3 to = from;
            to[axis] *= -1;
            add_between(from, to, 1.5F);
        }
        if (facets.triangles.empty()) continue;
        Part& part = parts.emplace_back(passing_.emplace_back(std::move(facets)), glm::mat4(1), geom);
        part.is_lit = part.is_textured = false;
    }
    return parts;
}

}  // namespace rastile::mujoco
