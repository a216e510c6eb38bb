// The direct path for plain OBJ lines, against tinyobjloader.
#include <sstream>

#include "model/obj/obj_chunk.hpp"
#include "model/obj/tinyobj.hpp"
#include "support.hpp"

namespace rastile::test {

TEST_CASE("plain OBJ lines read as tinyobjloader reads them") {
    Random random(11);
    const auto number = [&] {
        // Scaled off the generator's binary grid, whose points can lie exactly between two floats.
        const double value = random.between(-1, 1) * 0.9137 * std::pow(10.0, random.below(13) - 6);
        const std::array spellings{fmt::format("{:.6f}", value),  fmt::format("{:e}", value),
                                   fmt::format("{}", value),      fmt::format("{:+.0f}", value),
                                   fmt::format("{:.25f}", value), std::string("-.5E+3")};
        return (random.below(4) == 0 ? " \t" : " ") + spellings.at(random.below(spellings.size()));
    };
    std::string text;
    for (int line = 0; line < 600; ++line) {
        text += "v" + number() + number() + number() + "\r\nvt" + number() + number() + " \nvn" + number() + number() +
                number() + "\nf";
        for (int corner = 0; corner < 3 + line % 3; ++corner) {
            const int a = random.below(999) + 1, b = -random.below(99) - 1;
            text += std::array{fmt::format(" {}", a), fmt::format(" {}/{}", b, a), fmt::format(" {}//{}", a, b),
                               fmt::format(" {0}/{1}/{0}", a, b)}
                        .at(line % 4);
        }
        text += "\n";
    }

    detail::ObjChunk expected;
    tinyobj::callback_t callbacks;
    using Chunk = detail::ObjChunk*;
    callbacks.vertex_cb = [](void* to, double x, double y, double z, double) {
        Chunk(to)->positions.emplace_back(x, y, z);
    };
    callbacks.normal_cb = [](void* to, double x, double y, double z) { Chunk(to)->normals.emplace_back(x, y, z); };
    callbacks.texcoord_cb = [](void* to, double u, double v, double) { Chunk(to)->uvs.emplace_back(u, v); };
    callbacks.index_cb = [](void* to, tinyobj::index_t* indices, int count) {
        for (const tinyobj::index_t& index : std::span(indices, count))
            Chunk(to)->corners.emplace_back(index.vertex_index, index.texcoord_index, index.normal_index);
    };
    std::istringstream stream(text);
    tinyobj::LoadObjWithCallback(stream, callbacks, &expected);

    const detail::ObjChunk chunk = detail::parse_obj_chunk(text);
    REQUIRE((chunk.corners.size() + chunk.plain_corners.size() == expected.corners.size() && chunk.uvs.size() == 600 &&
             chunk.normals.size() == 600));
    for (std::size_t i = 0; i < expected.corners.size(); ++i) CHECK(chunk.corner(i) == expected.corners[i]);
    REQUIRE((chunk.positions.size() == 600 && chunk.line_count == 2400));
    for (std::size_t i = 0; i < 600; ++i) {
        CHECK_NEAR(chunk.positions[i], expected.positions[i], 1e-14 * glm::length(expected.positions[i]));
        CHECK(chunk.uvs[i] == expected.uvs[i]);
        CHECK(chunk.normals[i] == expected.normals[i]);
    }
}

}  // namespace rastile::test
