// Draco and meshopt, on files that the libraries' own encoders write.
#include <fmt/ranges.h>

#include <cstring>

#include "model/gltf/buffers.hpp"
#include "support.hpp"

#if RASTILE_HAS_DRACO
#include <draco/compression/encode.h>
#include <draco/mesh/triangle_soup_mesh_builder.h>
#endif
#if RASTILE_HAS_MESHOPT
#include <meshoptimizer.h>
#endif

namespace rastile::test {
namespace {

template <class T>
std::string raw_bytes(const std::vector<T>& values) {
    return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T)};
}

/// A bumpy sheet that fills the front view, on which no two vertices agree in any attribute.
struct Sheet {
    static constexpr std::uint32_t side = 9;

    Sheet() {
        Random random(3);
        for (std::uint32_t i = 0; i < side * side; ++i) {
            const glm::vec2 uv = glm::vec2(i % side, i / side) / float{side - 1};
            positions.emplace_back(uv * 2.0F - 1.0F, random.between(0, 0.2));
            normals.emplace_back(glm::normalize(random.point(0.5) + glm::dvec3(0, 0, 1)));
            uvs.push_back(uv * uv);
            colors.emplace_back(64 + random.below(192), 64 + random.below(192), 64 + random.below(192), 255);
            if (i % side > 0 && i > side)
                indices.insert(indices.end(), {i - side - 1, i - side, i, i - side - 1, i, i - 1});
        }
    }

    /// In the order of the accessors.
    std::vector<std::string> views() const {
        return {raw_bytes(positions), raw_bytes(normals), raw_bytes(uvs), raw_bytes(colors), raw_bytes(indices)};
    }

    std::vector<glm::vec3> positions, normals;
    std::vector<glm::vec2> uvs;
    std::vector<glm::u8vec4> colors;
    std::vector<std::uint32_t> indices;
};

/// The sheet's glTF file. Each view is a buffer of its own.
struct SheetFile {
    std::vector<std::string> views = Sheet().views();
    std::vector<std::string> view_extensions = std::vector<std::string>(5);
    std::string primitive_extension{}, more_attributes{}, required{};
    std::string color_type = R"("componentType": 5121, "normalized": true)";

    Scene load() const {
        Files files;
        std::vector<std::string> buffers, buffer_views;
        for (std::size_t i = 0; i < views.size(); ++i) {
            files[fmt::format("{}.bin", i)] = views[i];
            buffers.push_back(fmt::format(R"({{"uri": "{}.bin", "byteLength": {}}})", i, views[i].size()));
            buffer_views.push_back(fmt::format(R"({{"buffer": {}, "byteLength": {}, "extensions": {{{}}}}})", i,
                                               views[i].size(), i < view_extensions.size() ? view_extensions[i] : ""));
        }
        const auto accessor = [&](int view, std::string_view type, std::string_view component, int count = 81) {
            // A primitive that needs Draco has no other data.
            const std::string place =
                required == "KHR_draco_mesh_compression" ? "" : fmt::format(R"("bufferView": {},)", view);
            return fmt::format(R"({{{} "type": "{}", {}, "count": {}}})", place, type, component, count);
        };
        const std::string floats = R"("componentType": 5126)";
        const std::array accessors{accessor(0, "VEC3", floats), accessor(1, "VEC3", floats),
                                   accessor(2, "VEC2", floats), accessor(3, "VEC4", color_type),
                                   accessor(4, "SCALAR", R"("componentType": 5125)", 384)};
        return load_text(
            fmt::format(R"({{"asset": {{"version": "2.0"}}, "extensionsRequired": [{}], "nodes": [{{"mesh": 0}}],
                "meshes": [{{"primitives": [{{"indices": 4, "extensions": {{{}}},
                    "attributes": {{"POSITION": 0, "NORMAL": 1, "TEXCOORD_0": 2, "COLOR_0": 3{}}}}}]}}],
                "accessors": [{}], "bufferViews": [{}], "buffers": [{}]}})",
                        required.empty() ? "" : '"' + required + '"', primitive_extension, more_attributes,
                        fmt::join(accessors, ","), fmt::join(buffer_views, ","), fmt::join(buffers, ",")),
            files);
    }
};

/// The corners of every triangle, as the renderer holds them, in an order that does not depend on the file's.
std::vector<detail::MeshVertex> sorted_corners(const Scene& scene) {
    std::vector<std::array<detail::MeshVertex, 3>> triangles;
    const auto place = [](const detail::MeshVertex& vertex) {
        return std::lround(vertex.position.x * 4) + 16 * std::lround(vertex.position.y * 4);
    };
    for (const detail::Cluster& cluster : scene.instances.at(0).mesh.internals().clusters) {
        for (const std::uint32_t word : std::span(cluster.corners, cluster.primitive_count)) {
            auto& triangle = triangles.emplace_back();
            for (int k = 0; k < 3; ++k) triangle.at(k) = cluster.vertices[detail::corners::vertex(word, k)];
            std::rotate(triangle.begin(), std::ranges::min_element(triangle, {}, place), triangle.end());
        }
    }
    std::ranges::sort(triangles, {},
                      [&](const auto& triangle) { return std::pair(place(triangle[0]), place(triangle[1])); });
    std::vector<detail::MeshVertex> corners;
    for (const auto& triangle : triangles) corners.insert(corners.end(), triangle.begin(), triangle.end());
    return corners;
}

void check_is_sheet(const SheetFile& file, double tolerance) {
    const std::vector<detail::MeshVertex> actual = sorted_corners(file.load()),
                                          expected = sorted_corners(SheetFile().load());
    REQUIRE(expected.size() == 384);
    REQUIRE(actual.size() == 384);
    for (std::size_t i = 0; i < actual.size(); ++i) {
        CHECK_NEAR(actual[i].position, expected[i].position, tolerance);
        CHECK_NEAR(actual[i].unpack_normal(), expected[i].unpack_normal(), tolerance);
        CHECK_NEAR(actual[i].uv, expected[i].uv, tolerance);
        CHECK(actual[i].color == expected[i].color);
    }
}

/// Neither format has a checksum, so a changed byte may still give a mesh. Any refusal must say where it is.
[[maybe_unused]] void check_loads_or_names_the_place(const SheetFile& file) {
    try {
        file.load();
    } catch (const Error& error) {
        INFO(error.what());
        CHECK(std::string_view(error.what()).starts_with("<memory>:"));
    }
}

SheetFile with_draco(std::string packed, std::string_view more_ids = "") {
    SheetFile file{.required = "KHR_draco_mesh_compression"};
    file.views.push_back(std::move(packed));
    file.primitive_extension = fmt::format(R"("KHR_draco_mesh_compression": {{"bufferView": 5,
        "attributes": {{"POSITION": 13, "NORMAL": 12, "TEXCOORD_0": 11, "COLOR_0": 10{}}}}})",
                                           more_ids);
    return file;
}

struct MeshoptView {
    std::string packed;
    std::size_t count, stride;
    std::string mode = "ATTRIBUTES", filter = "NONE";

    std::string json(std::size_t buffer) const {
        return fmt::format(
            R"({{"buffer": {}, "byteLength": {}, "count": {}, "byteStride": {}, "mode": "{}", "filter": "{}"}})",
            buffer, packed.size(), count, stride, mode, filter);
    }
    /// The view's own bytes stay, as its fallback.
    void put_in(SheetFile& file, std::size_t view) const {
        file.view_extensions.at(view) = R"("EXT_meshopt_compression": )" + json(file.views.size());
        file.views.push_back(packed);
    }
    template <class T>
    std::vector<T> decode() const {
        const std::string bytes = detail::gltf::decode_meshopt(detail::JsonNode::parse(json(0), "view"), packed);
        REQUIRE(bytes.size() == count * stride);
        std::vector<T> values(bytes.size() / sizeof(T));
        std::memcpy(values.data(), bytes.data(), bytes.size());
        return values;
    }
};

}  // namespace

#if RASTILE_HAS_DRACO

namespace {

/// With no bits, floats are kept exactly.
std::string draco_sheet(draco::MeshEncoderMethod method, int bits) {
    using Attribute = draco::GeometryAttribute;
    const Sheet sheet;
    draco::TriangleSoupMeshBuilder builder;
    builder.Start(static_cast<int>(sheet.indices.size() / 3));
    const auto add = [&](Attribute::Type type, draco::DataType component, const auto& values) {
        const int id = builder.AddAttribute(type, static_cast<std::int8_t>(values[0].length()), component);
        for (std::uint32_t i = 0; i < sheet.indices.size(); i += 3)
            builder.SetAttributeValuesForFace(id, draco::FaceIndex(i / 3), &values[sheet.indices[i]],
                                              &values[sheet.indices[i + 1]], &values[sheet.indices[i + 2]]);
    };
    add(Attribute::POSITION, draco::DT_FLOAT32, sheet.positions);
    add(Attribute::NORMAL, draco::DT_FLOAT32, sheet.normals);
    add(Attribute::TEX_COORD, draco::DT_FLOAT32, sheet.uvs);
    add(Attribute::COLOR, draco::DT_UINT8, sheet.colors);
    const std::unique_ptr<draco::Mesh> mesh = builder.Finalize();
    // glTF refers to an attribute by this, and not by its place.
    for (int i = 0; i < 4; ++i) mesh->attribute(i)->set_unique_id(13 - i);

    draco::Encoder encoder;
    encoder.SetEncodingMethod(method);
    for (const Attribute::Type type : {Attribute::POSITION, Attribute::NORMAL, Attribute::TEX_COORD}) {
        if (bits > 0) encoder.SetAttributeQuantization(type, bits);
    }
    draco::EncoderBuffer packed;
    REQUIRE(encoder.EncodeMeshToBuffer(*mesh, &packed).ok());
    return {packed.data(), packed.size()};
}

}  // namespace

TEST_CASE("Draco gives back positions, normals, UVs, colours and winding") {
    for (const auto method : {draco::MESH_SEQUENTIAL_ENCODING, draco::MESH_EDGEBREAKER_ENCODING}) {
        check_is_sheet(with_draco(draco_sheet(method, 0)), 0);
        check_is_sheet(with_draco(draco_sheet(method, 14)), 4.0 / (1 << 14));
    }
}

TEST_CASE("a Draco attribute must suit its accessor, unless it is an application's own") {
    const std::string packed = draco_sheet(draco::MESH_EDGEBREAKER_ENCODING, 0);
    SheetFile file = with_draco(packed);
    file.color_type = R"("componentType": 5126)";
    CHECK_ERROR(file.load(), "does not have its accessor's type");

    file = with_draco(packed, R"(, "TEXCOORD_1": 3)");
    file.more_attributes = R"(, "TEXCOORD_1": 2)";
    CHECK_ERROR(file.load(), "has no such attribute");

    file = with_draco(packed, R"(, "_BATCHID": 10)");
    file.more_attributes = R"(, "_BATCHID": 2)";
    check_is_sheet(file, 0);
}

TEST_CASE("a damaged Draco stream is refused at its place") {
    Random random(4);
    for (const auto method : {draco::MESH_SEQUENTIAL_ENCODING, draco::MESH_EDGEBREAKER_ENCODING}) {
        const std::string packed = draco_sheet(method, 14);
        CHECK_ERROR(with_draco("X" + packed.substr(1)).load(), "meshes[0].primitives[0]");
        for (std::size_t length = 1; length < packed.size(); length += 37)
            CHECK_ERROR(with_draco(packed.substr(0, length)).load(), "the compressed data is damaged");
        for (std::size_t at = 0; at < packed.size(); at += 7) {
            std::string changed = packed;
            changed[at] = static_cast<char>(changed[at] ^ 1 << random.below(8));
            check_loads_or_names_the_place(with_draco(changed));
        }
    }
}

#else

TEST_CASE("without Draco, a file that needs it is refused by name, and one with a fallback is drawn") {
    SheetFile file = with_draco("DRACO");
    CHECK_ERROR(file.load(), "KHR_draco_mesh_compression; install libdraco-dev");
    file.required.clear();
    check_is_sheet(file, 0);
}

#endif

#if RASTILE_HAS_MESHOPT

namespace {

MeshoptView meshopt_attributes(const std::string& bytes, std::size_t stride, std::string filter = "NONE") {
    const std::size_t count = bytes.size() / stride;
    std::vector<unsigned char> packed(meshopt_encodeVertexBufferBound(count, stride));
    packed.resize(meshopt_encodeVertexBuffer(packed.data(), packed.size(), bytes.data(), count, stride));
    return {.packed = raw_bytes(packed), .count = count, .stride = stride, .filter = std::move(filter)};
}

MeshoptView meshopt_indices(const std::vector<std::uint32_t>& indices, const std::string& mode) {
    std::vector<unsigned char> packed(32 + 8 * indices.size());
    packed.resize(mode == "TRIANGLES"
                      ? meshopt_encodeIndexBuffer(packed.data(), packed.size(), indices.data(), indices.size())
                      : meshopt_encodeIndexSequence(packed.data(), packed.size(), indices.data(), indices.size()));
    return {.packed = raw_bytes(packed), .count = indices.size(), .stride = 4, .mode = mode};
}

/// In the order of the sheet's views.
std::vector<MeshoptView> meshopt_sheet(const std::string& index_mode) {
    const std::vector<std::string> views = Sheet().views();
    return {meshopt_attributes(views[0], 12), meshopt_attributes(views[1], 12), meshopt_attributes(views[2], 8),
            meshopt_attributes(views[3], 4), meshopt_indices(Sheet().indices, index_mode)};
}

SheetFile with_meshopt(const std::vector<MeshoptView>& views) {
    SheetFile file{.views = std::vector<std::string>(5, "none"), .required = "EXT_meshopt_compression"};
    for (std::size_t i = 0; i < views.size(); ++i) views[i].put_in(file, i);
    return file;
}

/// With every sign, and the axes, where the filters change their case.
std::vector<glm::vec4> unit_vectors(int components) {
    Random random(8);
    std::vector<glm::vec4> vectors;
    for (int i = 0; i < 500; ++i) {
        glm::dvec4 vector(random.point(1), components == 4 ? random.between(-1, 1) : 0);
        if (i < 2 * components) vector = glm::dmat4(i % 2 == 0 ? 1 : -1)[i / 2];
        vectors.emplace_back(glm::normalize(vector));
    }
    return vectors;
}

template <class Component>
void check_octahedral(int bits) {
    using Stored = glm::vec<4, Component>;
    constexpr double one = std::numeric_limits<Component>::max();
    std::vector<glm::vec4> vectors = unit_vectors(3);
    for (std::size_t i = 0; i < vectors.size(); ++i) vectors[i].w = i % 2 == 0 ? 1 : -1;  // as a tangent's
    std::vector<Stored> reference(vectors.size());
    meshopt_encodeFilterOct(reference.data(), vectors.size(), sizeof(Stored), bits, &vectors[0].x);
    const std::vector<Stored> decoded =
        meshopt_attributes(raw_bytes(reference), sizeof(Stored), "OCTAHEDRAL").template decode<Stored>();
    meshopt_decodeFilterOct(reference.data(), vectors.size(), sizeof(Stored));
    for (std::size_t i = 0; i < vectors.size(); ++i) {
        CHECK_NEAR(glm::dvec4(decoded[i]) / one, vectors[i], 6.0 / (1 << bits));
        CHECK_NEAR(glm::ivec4(decoded[i]), glm::ivec4(reference[i]), 1);
    }
}

}  // namespace

TEST_CASE("meshopt's three modes give back a mesh exactly") {
    for (const char* mode : {"TRIANGLES", "INDICES"}) {
        check_is_sheet(with_meshopt(meshopt_sheet(mode)), 0);
        MeshoptView view = meshopt_indices(Sheet().indices, mode);
        const std::vector<std::uint32_t> wide = view.decode<std::uint32_t>();
        view.stride = 2;
        CHECK(std::ranges::equal(view.decode<std::uint16_t>(), wide));
    }
    // Nothing packs better than zeros, so the check of a view's claimed size must let them pass.
    for (const std::size_t stride : {4, 256})
        CHECK(std::ranges::count(meshopt_attributes(std::string(1 << 18, '\0'), stride).decode<char>(), 0) == 1 << 18);
}

TEST_CASE("meshopt's octahedral filter gives back directions") {
    for (const int bits : {6, 8}) check_octahedral<std::int8_t>(bits);
    for (const int bits : {10, 16}) check_octahedral<std::int16_t>(bits);
}

TEST_CASE("meshopt's quaternion filter gives back rotations") {
    const std::vector<glm::vec4> rotations = unit_vectors(4);
    for (const int bits : {8, 12, 16}) {
        std::vector<glm::i16vec4> reference(rotations.size());
        meshopt_encodeFilterQuat(reference.data(), rotations.size(), 8, bits, &rotations[0].x);
        const auto decoded = meshopt_attributes(raw_bytes(reference), 8, "QUATERNION").decode<glm::i16vec4>();
        meshopt_decodeFilterQuat(reference.data(), rotations.size(), 8);
        for (std::size_t i = 0; i < rotations.size(); ++i) {
            const glm::vec4 rotation = glm::vec4(decoded[i]) / 32767.0F;
            CHECK_NEAR(glm::dot(rotation, rotations[i]) < 0 ? -rotation : rotation, rotations[i], 4.0 / (1 << bits));
            CHECK_NEAR(glm::ivec4(decoded[i]), glm::ivec4(reference[i]), 1);
        }
    }
}

TEST_CASE("meshopt's exponential filter gives back floats") {
    Random random(9);
    std::vector<glm::vec3> values{glm::vec3(0)};
    for (int exponent = -60; exponent <= 60; ++exponent) values.emplace_back(random.point(std::ldexp(1.0, exponent)));
    std::vector<glm::vec3> reference(values.size());
    meshopt_encodeFilterExp(reference.data(), values.size(), 12, 16, &values[0].x);
    const auto decoded = meshopt_attributes(raw_bytes(reference), 12, "EXPONENTIAL").decode<glm::vec3>();
    meshopt_decodeFilterExp(reference.data(), values.size(), 12);
    for (std::size_t i = 0; i < values.size(); ++i) {
        CHECK_NEAR(decoded[i], values[i], glm::length(glm::dvec3(values[i])) / (1 << 14));
        CHECK(decoded[i] == reference[i]);
    }
}

TEST_CASE("a damaged meshopt view is refused at its place") {
    const auto changed = [](const char* index_mode, std::size_t view, const auto& change) {
        std::vector<MeshoptView> views = meshopt_sheet(index_mode);
        change(views.at(view));
        return with_meshopt(views);
    };
    Random random(10);
    for (const char* mode : {"TRIANGLES", "INDICES"}) {
        for (const std::size_t view : {0, 4}) {
            const std::string place = fmt::format("bufferViews[{}]", view);
            CHECK_ERROR(changed(mode, view, [](MeshoptView& v) { v.packed.pop_back(); }).load(), place.c_str());
            CHECK_ERROR(changed(mode, view, [](MeshoptView& v) { v.packed[0] = 0; }).load(), "is damaged");
            CHECK_ERROR(changed(mode, view, [](MeshoptView& v) { v.count = 300'000'000; }).load(), "cannot hold");
            CHECK_ERROR(changed(mode, view, [](MeshoptView& v) { v.stride = 6; }).load(), "do not go together");
            CHECK_ERROR(changed(mode, view, [](MeshoptView& v) { v.filter = "QUATERNION"; }).load(),
                        "do not go together");
            CHECK_ERROR(changed(mode, view, [](MeshoptView& v) { v.mode = "STRIPS"; }).load(), "do not go together");
            for (int trial = 0; trial < 30; ++trial) {
                check_loads_or_names_the_place(changed(mode, view, [&](MeshoptView& v) {
                    v.packed[random.below(static_cast<int>(v.packed.size()))] ^= 0x55;
                }));
            }
        }
    }
    CHECK_ERROR(changed("TRIANGLES", 4, [](MeshoptView& v) { --v.count; }).load(), "do not go together");
}

#endif

}  // namespace rastile::test
