// Casts a ray through each pixel centre with Embree, into a depth and an ID buffer, as Open3D's and trimesh's ray
// casters do. It is the baseline for data-only frames, and for scenes with far more triangles than pixels.
#include <embree4/rtcore.h>
#include <tbb/parallel_for.h>
#include <tiny_obj_loader.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <glm/glm.hpp>
#include <glm/gtc/matrix_transform.hpp>
#include <map>
#include <string>
#include <vector>

namespace {

// As wide as the CPU's vectors. Embree splits a wider packet, which takes it several times as long.
#ifdef __AVX512F__
using Packet = RTCRayHit16;
constexpr auto intersect = rtcIntersect16;
#else
using Packet = RTCRayHit8;
constexpr auto intersect = rtcIntersect8;
#endif
constexpr int packet_rays = std::size(Packet().ray.tfar), packet_height = packet_rays / 4;

std::map<std::string, std::string> flags{{"--size", "1280x720"}, {"--eye", "0,0,3"}, {"--target", "0,0,0"},
                                         {"--fov", "45"},        {"--frames", "5"},  {"--grid", "1"},
                                         {"--spacing", "0"}};

glm::vec3 vec3(const char* flag) {
    glm::vec3 v{};
    std::sscanf(flags[flag].c_str(), "%f,%f,%f", &v.x, &v.y, &v.z);
    return v;
}

double now_ms() {
    return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

RTCScene commit(RTCDevice device, const std::vector<RTCGeometry>& geometries) {
    RTCScene scene = rtcNewScene(device);
    for (RTCGeometry geometry : geometries) {
        rtcCommitGeometry(geometry);
        rtcAttachGeometry(scene, geometry);
    }
    rtcCommitScene(scene);
    return scene;
}

// `--grid N` repeats the model N × N times over x and z, `--spacing` apart, starting at the origin.
RTCScene build(std::vector<float>& positions, const std::vector<unsigned>& indices) {
    RTCDevice device = rtcNewDevice("frequency_level=simd512");
    RTCGeometry mesh = rtcNewGeometry(device, RTC_GEOMETRY_TYPE_TRIANGLE);
    const size_t vertices = positions.size() / 3;
    positions.push_back(0);  // Embree reads 16 bytes at a time
    rtcSetSharedGeometryBuffer(mesh, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3, positions.data(), 0, 12, vertices);
    rtcSetSharedGeometryBuffer(mesh, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3, indices.data(), 0, 12,
                               indices.size() / 3);
    RTCScene model = commit(device, {mesh});
    const int side = std::stoi(flags["--grid"]);
    if (side == 1) return model;
    std::vector<RTCGeometry> copies;
    for (int i = 0; i < side * side; ++i) {
        const glm::mat4 place =
            glm::translate(glm::mat4(1), glm::vec3(i % side, 0, i / side) * std::stof(flags["--spacing"]));
        copies.push_back(rtcNewGeometry(device, RTC_GEOMETRY_TYPE_INSTANCE));
        rtcSetGeometryInstancedScene(copies.back(), model);
        rtcSetGeometryTransform(copies.back(), 0, RTC_FORMAT_FLOAT4X4_COLUMN_MAJOR, &place[0][0]);
    }
    return commit(device, copies);
}

// Packets of 4×4 rays. Both sides of the image are multiples of 4.
void cast(RTCScene scene, glm::ivec2 size, int frame, std::vector<float>& depth, std::vector<int>& ids) {
    const glm::vec3 target = vec3("--target"), up(0, 1, 0);
    const glm::vec3 eye =
        target + glm::mat3(glm::rotate(glm::mat4(1), glm::radians(0.02f * frame), up)) * (vec3("--eye") - target);
    const glm::mat3 to_world = glm::transpose(glm::mat3(glm::lookAt(eye, target, up)));
    const float step = 2 * std::tan(glm::radians(std::stof(flags["--fov"])) / 2) / size.y;
    tbb::parallel_for(0, size.y / packet_height, [&](int row) {
        RTCIntersectArguments arguments;
        rtcInitIntersectArguments(&arguments);
        arguments.flags = RTC_RAY_QUERY_FLAG_COHERENT;
        alignas(64) int valid[packet_rays];
        std::fill_n(valid, packet_rays, -1);
        for (int left = 0; left < size.x; left += 4) {
            Packet packet;
            auto& ray = packet.ray;
            for (int i = 0; i < packet_rays; ++i) {
                const float x = left + i % 4 + 0.5f - size.x / 2.f,
                            y = size.y / 2.f - (row * packet_height + i / 4 + 0.5f);
                const glm::vec3 direction = to_world * glm::vec3(x * step, y * step, -1);
                ray.org_x[i] = eye.x, ray.org_y[i] = eye.y, ray.org_z[i] = eye.z;
                ray.dir_x[i] = direction.x, ray.dir_y[i] = direction.y, ray.dir_z[i] = direction.z;
                ray.tnear[i] = 0, ray.tfar[i] = 1e30f, ray.time[i] = 0, ray.mask[i] = ~0u, ray.flags[i] = 0;
                packet.hit.geomID[i] = packet.hit.primID[i] = packet.hit.instID[0][i] = RTC_INVALID_GEOMETRY_ID;
            }
            intersect(valid, scene, &packet, &arguments);
            for (int i = 0; i < packet_rays; ++i) {
                const size_t pixel = size_t(row * packet_height + i / 4) * size.x + left + i % 4;
                ids[pixel] = packet.hit.primID[i];
                depth[pixel] = ids[pixel] < 0 ? 0 : ray.tfar[i];
            }
        }
    });
}

}  // namespace

int main(int argc, char** argv) {
    tinyobj::ObjReader reader;
    if (argc < 2 || !reader.ParseFromFile(argv[1]))
        return std::fprintf(stderr, "usage: embree MODEL.obj [FLAG VALUE]...\n"), 2;
    for (int i = 2; i + 1 < argc; i += 2) flags[argv[i]] = argv[i + 1];
    std::vector<float> positions = reader.GetAttrib().vertices;
    std::vector<unsigned> indices;
    for (const auto& shape : reader.GetShapes())
        for (const auto& corner : shape.mesh.indices) indices.push_back(corner.vertex_index);
    glm::ivec2 size{};
    std::sscanf(flags["--size"].c_str(), "%dx%d", &size.x, &size.y);

    const double start = now_ms();
    RTCScene scene = build(positions, indices);
    const double build_ms = now_ms() - start;
    std::vector<float> depth(size_t(size.x) * size.y);
    std::vector<int> ids(depth.size());
    std::vector<double> ms;
    for (int frame = std::stoi(flags["--frames"]); frame >= 0; --frame) {
        const double before = now_ms();
        cast(scene, size, frame, depth, ids);
        ms.push_back(now_ms() - before);
    }
    std::sort(ms.begin(), ms.end());
    std::printf("{\"median_ms\": %.3f, \"build_ms\": %.1f, \"covered\": %zd}\n", ms[ms.size() / 2], build_ms,
                std::count_if(ids.begin(), ids.end(), [](int id) { return id >= 0; }));
}
