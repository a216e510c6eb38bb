// A host with its own stb and its own, single-precision tinyobjloader.
#define STB_IMAGE_IMPLEMENTATION
#define STB_IMAGE_WRITE_IMPLEMENTATION
#define TINYOBJLOADER_IMPLEMENTATION
#include <stb/stb_image.h>
#include <stb/stb_image_write.h>
#include <tiny_obj_loader.h>

#include <rastile/rastile.hpp>

int main(int argc, char** argv) {
    // The host's settings must not reach Rastile's copies.
    stbi_set_flip_vertically_on_load(1);
    stbi_flip_vertically_on_write(1);
    tinyobj::ObjReader reader;
    if (argc != 3 || !reader.ParseFromFile(argv[1])) return 1;
    const rastile::Scene scene = rastile::load_scene(argv[1]);
    rastile::write_png(argv[2], rastile::Renderer().render(scene, rastile::Camera::framing(scene)).color);
    return reader.GetAttrib().vertices.size() == 3 * scene.instances[0].mesh.vertex_count() ? 0 : 1;
}
