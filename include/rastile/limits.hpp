#pragma once

#include <cstddef>

/// Input past these limits is refused before memory is allocated for it. Later releases may raise them.
namespace rastile::limits {

inline constexpr int image_side = 16'384;  ///< A texture may be longer, if it has no more pixels than such a square.
inline constexpr int viewport_side = 1 << 20;
inline constexpr std::size_t mesh_primitives = 500'000'000;  ///< Triangles, lines and points; also vertices.
inline constexpr std::size_t polygon_corners = 1'000'000;
inline constexpr std::size_t scene_primitives = 2'000'000'000;  ///< Counted once for each instance.
inline constexpr std::size_t instances = 1'000'000;
inline constexpr int scene_depth = 128;
inline constexpr std::size_t lights = 64;
/// Of a glTF accessor that has no buffer view, where its count decides how much memory is needed.
inline constexpr std::size_t dataless_elements = 1'000'000;
inline constexpr int frames = 100'000;                        ///< Of a turntable or an animation.
inline constexpr std::size_t line_bytes = 64 << 20;           ///< Of an OBJ file.
inline constexpr std::size_t file_bytes = 2'000'000'000;      ///< Of a file that is not streamed.
inline constexpr std::size_t archive_bytes = 2'000'000'000;   ///< Of all the files in a 3MF or ZIP archive, unpacked.
inline constexpr std::size_t fbx_values = 30'000'000;         ///< With its elements. An array counts as one.
inline constexpr std::size_t morphed_vertices = 200'000'000;  ///< Over all the blend shapes that an FBX file uses.

}  // namespace rastile::limits
