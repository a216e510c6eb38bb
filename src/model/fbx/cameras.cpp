#include "model/fbx/cameras.hpp"

namespace rastile::detail::fbx {
namespace {

Lens lens_of(const Properties& own, double metres) {
    enum Aperture { both, horizontal, vertical, from_focal_length };
    constexpr double millimetres_per_inch = 25.4, units_per_zoom = 30;
    const double width = own.number("FilmWidth", 0.816), height = own.number("FilmHeight", 0.612);
    const double aspect = width > 0 && height > 0 ? width / height : 4.0 / 3;
    if (own.number("CameraProjectionType", 0) == 1)
        return Orthographic{own.number("OrthoZoom", 1) * units_per_zoom * metres / aspect, aspect};
    const double mode = own.number("ApertureMode", vertical), degrees = own.number("FieldOfView", 25.115);
    const double tall = mode == double{from_focal_length}
                            ? 2 * atan2_degrees(height * millimetres_per_inch / 2, own.number("FocalLength", 35))
                        : mode == double{horizontal}
                            ? 2 * atan2_degrees(tan_degrees(std::clamp(degrees, 0.0, 179.0) / 2), aspect)
                        : mode == double{both} ? own.number("FieldOfViewY", 40)
                                               : degrees;
    return FieldOfView{tall, aspect};
}

}  // namespace

CameraNode::CameraNode(const Object& model, const Object& attribute, const NodeNumbers& nodes, double metres)
    : node(nodes.at(&model)), lens(lens_of(attribute.properties, metres)) {
    const auto link = std::ranges::find(model.sources, "LookAtProperty", &Object::Link::property);
    if (link != model.sources.end() && nodes.contains(link->object)) target = nodes.at(link->object);
}

Camera CameraNode::camera(std::span<const PosedNode> nodes, const glm::dmat4& space) const {
    const glm::dmat4 pose = multiply(space, nodes[node].to_world);
    const glm::dvec3 eye = pose[3], aim = target ? transform_point(space, nodes[*target].to_world[3]) : eye;
    // A camera of FBX looks along its own +X.
    const bool is_aimed = unit_or_zero(aim - eye) != glm::dvec3(0);
    return {is_aimed ? Camera::look_at(eye, aim).camera_to_world : rigid(multiply(pose, rotation({0, 1, 0}, -90))),
            lens};
}

}  // namespace rastile::detail::fbx
