#include "job/own_picture.hpp"

#include <algorithm>

#include "files/bytes.hpp"
#include "image/decoders.hpp"
#include "mesh/clustered_mesh.hpp"
#include "model/assets/assets.hpp"

namespace rastile::detail {
namespace {

/// Whether it has the very chunks or markers that Rastile's encoders write, and so is an earlier render.
bool has_own_layout(std::string_view bytes) {
    using namespace std::string_view_literals;
    if (is_png(bytes)) {
        constexpr std::size_t second_chunk = 33, third_chunk = 46, chunk_frame = 12;
        return bytes.size() > third_chunk + 2 * chunk_frame && bytes.substr(second_chunk + 4, 5) == "sRGB\0"sv &&
               bytes.substr(third_chunk + 4, 4) == "IDAT" &&
               read_big_endian<std::uint32_t>(&bytes[third_chunk]) == bytes.size() - third_chunk - 2 * chunk_frame;
    }
    // JFIF with no density, and then both tables of quantisation in one segment.
    return bytes.starts_with("\xFF\xD8\xFF\xE0\0\x10JFIF\0\1\1\0\0\1\0\1\0\0\xFF\xDB\0\x84"sv);
}

bool misses_a_file(const Scene& scene) {
    return std::ranges::any_of(scene.source.warnings, [](const Warning& warning) {
        return warning.kind.ends_with("-library") || warning.kind.ends_with("-texture");
    });
}

bool has_uvs_but_no_texture(const Instance& instance) {
    const auto is_textured = [](const Material& material) { return static_cast<bool>(material.color_map.texture); };
    return std::ranges::none_of(instance.mesh.materials(), is_textured) && instance.mesh.internals().has_uvs();
}

}  // namespace

bool may_be_own_picture(const fs::path& picture, const fs::path& input) try {
    std::error_code error;
    if (!fs::is_regular_file(picture, error)) return false;
    const std::string bytes = read_file(picture);
    if (bytes.empty() || has_own_layout(bytes)) return false;
    const std::optional<fs::path> found = Assets(nullptr, {}).search(input.parent_path(), picture.filename().string());
    return found && is_same_file(*found, picture);
} catch (const Error&) {
    return false;
}

bool is_likely_own_picture(const fs::path& picture, const fs::path& input, FunctionRef<Scene()> load) try {
    if (!may_be_own_picture(picture, input)) return false;
    const Scene scene = load();
    // Every WebP has one layout, so an earlier render cannot be told from a texture.
    return misses_a_file(scene) ||
           (!is_webp(read_file(picture)) && std::ranges::any_of(scene.instances, has_uvs_but_no_texture));
} catch (const Error&) {
    return false;  // the job will fail too, before it writes
}

bool may_be_a_render(const fs::path& picture) try {
    const std::string bytes = read_file(picture);
    return is_webp(bytes) || has_own_layout(bytes);
} catch (const Error&) {
    return false;
}

}  // namespace rastile::detail
