/* A user's program that uses every name of rastile.h in release 1.2. Never edit it.
 * It runs in a folder that holds that release's assets. */
#include <math.h>
#include <rastile/rastile.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) check((condition) ? 1 : 0, __LINE__)
#define FLAGS(...) ((const char* const[]){__VA_ARGS__, NULL})

enum { side = 16, middle = 8 * side + 8 };

static void check(int holds, int line) {
    if (holds) return;
    fprintf(stderr, "every_name.c:%d does not hold; the last error: %s\n", line, rastile_error());
    exit(1);
}

static const void* read_library(void* text, const char* name, size_t* size) {
    *size = strlen(text);
    return strcmp(name, "a.mtl") == 0 ? text : NULL;
}

static rastile_frame* draw_a_red_square(rastile_renderer* renderer) {
    static char library[] = "newmtl red\nKd 1 0 0\n";
    const char* square = "mtllib a.mtl\nusemtl red\nv -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nf 1 2 3 4\n";
    const rastile_file_reader reader = read_library;
    rastile_scene* scene = rastile_load_memory(square, strlen(square), reader, library, NULL);
    rastile_frame* frame =
        rastile_render(renderer, scene,
                       FLAGS("size", "16", "eye", "0,0,5", "ortho", "4", "shader", "unlit", "float-color", "true",
                             "depth", "true", "normals", "true", "object-ids", "true", "triangle-ids", "true"));
    rastile_scene_free(scene);
    CHECK(frame && rastile_frame_width(frame) == side && rastile_frame_height(frame) == side);
    size_t size = 0;
    const uint8_t* color = rastile_frame_array(frame, "color", &size);
    CHECK(size == (size_t)4 * side * side && memcmp(color + (size_t)4 * middle, "\xFF\0\0\xFF", 4) == 0);
    CHECK(((const float*)rastile_frame_array(frame, "float-color", NULL))[4 * middle + 3] == 1);
    CHECK(fabsf(((const float*)rastile_frame_array(frame, "depth", NULL))[middle] - 5) < 1e-5F);
    CHECK(((const float*)rastile_frame_array(frame, "normals", NULL))[3 * middle + 2] > 0.999F);
    CHECK(((const int32_t*)rastile_frame_array(frame, "object-ids", NULL))[middle] == 0);
    CHECK(((const int32_t*)rastile_frame_array(frame, "triangle-ids", NULL))[0] == -1);
    CHECK(!rastile_frame_list(frame, "warnings")[0] && rastile_frame_list(frame, "notes"));
    return frame;
}

static void encode_and_compare(rastile_frame* frame) {
    size_t size = 0;
    CHECK(rastile_encode(frame, "jpg", FLAGS("quality", "80"), &size) && rastile_encode(frame, "webp", NULL, &size));
    CHECK(rastile_encode(frame, "exr", NULL, &size) && rastile_encode(frame, "png", FLAGS("bit-depth", "16"), &size));
    const void* png = rastile_encode(frame, "png", NULL, &size);
    rastile_frame* decoded = rastile_decode(png, size);
    uint8_t pixels[4 * side * side];
    memcpy(pixels, rastile_frame_array(decoded, "color", NULL), sizeof(pixels));
    pixels[(size_t)4 * middle] -= 5;
    rastile_frame* changed = rastile_frame_new(side, side, "color", pixels, sizeof(pixels));
    rastile_comparison* comparison = rastile_compare(frame, changed, "color", FLAGS("tolerance", "4"));
    CHECK(comparison && !rastile_comparison_passed(comparison) && strlen(rastile_comparison_summary(comparison)) > 0);
    CHECK(rastile_comparison_measure(comparison, "differing-pixels") == 1);
    CHECK(rastile_comparison_measure(comparison, "compared-pixels") == side * side);
    CHECK(rastile_comparison_measure(comparison, "worst-difference") == 5);
    CHECK(rastile_comparison_measure(comparison, "psnr") > 50 && rastile_comparison_measure(comparison, "ssim") > 0.9);
    CHECK(rastile_frame_width(rastile_comparison_diff(comparison)) == side);
    rastile_comparison_free(comparison);
    rastile_frame_free(changed);
    rastile_frame_free(decoded);
}

static void pose_a_file(void) {
    CHECK(!rastile_load_file("absent.glb", NULL) && strstr(rastile_error(), "absent.glb"));
    rastile_scene* scene = rastile_load_file("assets/gyroscope.glb", FLAGS("strict", "true"));
    for (const char* const* list = FLAGS("warnings", "notes", "variants", "cameras", "scenes"); *list; ++list)
        CHECK(rastile_scene_list(scene, *list));
    CHECK(rastile_scene_list(scene, "animations")[0] && rastile_scene_animation_seconds(scene, 0) > 0);
    CHECK(rastile_pose(scene, FLAGS("animation", "0", "time", "0.5")) && rastile_pose(scene, NULL));
    rastile_scene_free(scene);
}

int main(void) {
    CHECK(strchr(rastile_version(), '.'));
    rastile_renderer* renderer = rastile_renderer_new(FLAGS("threads", "1", "simd", "scalar"));
    rastile_frame* frame = draw_a_red_square(renderer);
    encode_and_compare(frame);
    rastile_frame_free(frame);
    rastile_renderer_free(renderer);
    pose_a_file();
    return 0;
}
