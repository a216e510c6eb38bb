// In the place of OpenCASCADE's module. See src/js/host/cad.ts.
#include "image/cad_codec.hpp"
#include "js/engine/host.hpp"

namespace rastile::detail {
namespace {

template <class Item>
std::vector<Item> items_in(const val& bytes) {
    std::vector<Item> items(bytes["length"].as<std::size_t>() / sizeof(Item));
    copy_from(bytes, items.data());
    return items;
}

std::optional<glm::vec4> color_in(const val& color) {
    if (!color.isArray()) return std::nullopt;
    return glm::vec4(color[0].as<float>(), color[1].as<float>(), color[2].as<float>(), 1);
}

std::optional<std::size_t> place_in(const val& number) {
    return number.isNumber() ? std::optional(number.as<std::size_t>()) : std::nullopt;
}

CadModel read_cad_in_host(const CadInput& input) {
    const val answer = ask_host("readCad", view_of(input.files.front()), input.is_iges);
    CadModel model;
    for (const val& given : answer["shapes"]) {
        CadModel::Shape& shape = model.shapes.emplace_back(CadModel::Shape{items_in<glm::dvec3>(given["positions"]),
                                                                           items_in<glm::vec3>(given["normals"]),
                                                                           items_in<glm::uvec3>(given["triangles"]),
                                                                           {}});
        for (const val& face : given["faces"])
            shape.faces.push_back({face["triangleEnd"].as<std::size_t>(), color_in(face["color"])});
    }
    for (const val& node : answer["nodes"])
        model.nodes.push_back({node["name"].as<std::string>(), place_in(node["parent"]), place_in(node["shape"]),
                               glm::dmat4(1), color_in(node["color"])});
    for (const val& fault : answer["faults"]) model.faults.push_back({fault.as<std::string>()});
    return model;
}

}  // namespace

const CadCodec& cad_codec() {
    static constexpr CadCodec cad{.version = "", .reads_other_files = false, .read = read_cad_in_host};
    ask_host("findCad");
    return cad;
}

}  // namespace rastile::detail
