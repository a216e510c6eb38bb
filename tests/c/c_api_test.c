/* Takes the path of assets/gyroscope.glb. */
#include <math.h>
#include <rastile/rastile.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) check((condition) ? 1 : 0, #condition, __LINE__)
#define FAILS(call, words) CHECK(!(call) && strstr(rastile_error(), words))
#define FLAGS(...) ((const char* const[]){__VA_ARGS__, NULL})
/* A square of side 2 then covers the middle 8x8 of 16x16 pixels, at a distance of 5. */
#define FROM_THE_FRONT "size", "16", "eye", "0,0,5", "target", "0,0,0", "ortho", "4", "shader", "unlit"

enum { side = 16, middle = 8 * side + 8 };

static void check(int holds, const char* condition, int line) {
    if (holds) return;
    fprintf(stderr, "line %d: %s does not hold; the last error: %s\n", line, condition, rastile_error());
    exit(1);
}

static const char square[] = "mtllib a.mtl\nusemtl red\nv -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nf 1 2 3 4\n";

static const void* read_library(void* text, const char* name, size_t* size) {
    *size = strlen(text);
    return strcmp(name, "a.mtl") == 0 ? text : NULL;
}

static rastile_scene* load_square(void) {
    static char library[] = "newmtl red\nKd 1 0 0\n";
    return rastile_load_memory(square, strlen(square), read_library, library, NULL);
}

static void test_arrays(rastile_renderer* renderer, const rastile_scene* scene) {
    rastile_frame* frame = rastile_render(
        renderer, scene,
        FLAGS(FROM_THE_FRONT, "depth", "true", "object-ids", "true", "normals", "false", "float-color", "true"));
    size_t size = 0;
    const uint8_t* color = rastile_frame_array(frame, "color", &size);
    const float* depth = rastile_frame_array(frame, "depth", NULL);
    const float* linear = rastile_frame_array(frame, "float-color", NULL);
    const int32_t* ids = rastile_frame_array(frame, "object-ids", NULL);
    CHECK(color && depth && linear && ids && size == (size_t)4 * side * side);
    CHECK(rastile_frame_width(frame) == side && rastile_frame_height(frame) == side);
    CHECK(memcmp(color + (size_t)4 * middle, "\xFF\0\0\xFF", 4) == 0 && fabsf(linear[(size_t)4 * middle] - 1) < 1e-3F);
    for (int i = 0; i < side * side; ++i) {
        const int is_inside = i % side >= 4 && i % side < 12 && i / side >= 4 && i / side < 12;
        CHECK(fabsf(depth[i] - (is_inside ? 5.0F : 0.0F)) < 1e-5F && ids[i] == (is_inside ? 0 : -1));
    }
    FAILS(rastile_frame_array(frame, "normals", NULL), "has no normals");
    FAILS(rastile_frame_array(frame, "colour", NULL), "there are: color");
    CHECK(rastile_frame_list(frame, "warnings")[0] == NULL);
    rastile_frame_free(frame);
}

static void test_encoding_and_comparing(rastile_renderer* renderer, const rastile_scene* scene) {
    rastile_frame* frame = rastile_render(renderer, scene, FLAGS(FROM_THE_FRONT));
    size_t size = 0;
    const void* png = rastile_encode(frame, "png", NULL, &size);
    rastile_frame* decoded = rastile_decode(png, size);
    rastile_comparison* same = rastile_compare(frame, decoded, "color", NULL);
    CHECK(rastile_comparison_passed(same) && isinf(rastile_comparison_measure(same, "psnr")));
    CHECK(isnan(rastile_comparison_measure(same, "size")));
    FAILS(rastile_decode(png, size / 2), "image");
    FAILS(rastile_encode(frame, "gif", NULL, &size), "not 'gif'");
    FAILS(rastile_encode(frame, "png", FLAGS("bit-depth", "16"), &size), "float colour");

    uint8_t pixels[4 * side * side];
    memcpy(pixels, rastile_frame_array(frame, "color", NULL), sizeof(pixels));
    pixels[4 * middle + 1] = 3;
    FAILS(rastile_frame_new(side, side, "color", pixels, sizeof(pixels) - 1), "1024 bytes, not 1023");
    rastile_frame* changed = rastile_frame_new(side, side, "color", pixels, sizeof(pixels));
    rastile_comparison* exact = rastile_compare(frame, changed, "color", NULL);
    rastile_comparison* loose = rastile_compare(frame, changed, "color", FLAGS("tolerance", "3"));
    CHECK(!rastile_comparison_passed(exact) && rastile_comparison_passed(loose));
    CHECK(rastile_comparison_measure(exact, "differing-pixels") == 1);
    CHECK(rastile_comparison_measure(exact, "worst-difference") == 3);
    CHECK(strstr(rastile_comparison_summary(exact), "1 of 256"));
    CHECK(rastile_frame_width(rastile_comparison_diff(exact)) == side);
    CHECK(rastile_encode(rastile_comparison_diff(exact), "png", NULL, &size));
    FAILS(rastile_compare(frame, changed, "depth", NULL), "has no depth");

    rastile_comparison_free(same);
    rastile_comparison_free(exact);
    rastile_comparison_free(loose);
    rastile_frame_free(frame);
    rastile_frame_free(decoded);
    rastile_frame_free(changed);
}

static int are_same(rastile_frame* first, rastile_frame* second) {
    rastile_comparison* comparison = rastile_compare(first, second, "color", NULL);
    CHECK(comparison);
    const int passed = rastile_comparison_passed(comparison);
    rastile_comparison_free(comparison);
    rastile_frame_free(first);
    rastile_frame_free(second);
    return passed;
}

static void test_posing(rastile_renderer* renderer, const char* path) {
    const char* const* small = FLAGS("size", "48");
    rastile_scene *scene = rastile_load_file(path, NULL), *later = rastile_load_file(path, FLAGS("time", "0.4"));
    CHECK(scene && later && rastile_scene_list(scene, "animations")[0]);
    CHECK(rastile_scene_animation_seconds(scene, 0) > 0.4 && isnan(rastile_scene_animation_seconds(scene, 99)));
    CHECK(are_same(rastile_render(renderer, scene, FLAGS("size", "48", "time", "0.4")),
                   rastile_render(renderer, later, small)));
    rastile_frame* at_rest = rastile_render(renderer, scene, small);
    CHECK(!are_same(rastile_render(renderer, scene, small), rastile_render(renderer, later, small)));
    CHECK(rastile_pose(scene, FLAGS("time", "0.4")));
    FAILS(rastile_pose(scene, FLAGS("animation", "none such")), "there is no animation");
    CHECK(are_same(rastile_render(renderer, scene, small), rastile_render(renderer, later, small)));
    CHECK(rastile_pose(scene, NULL) && are_same(rastile_render(renderer, scene, small), at_rest));
    rastile_scene_free(scene);
    rastile_scene_free(later);
}

static void test_errors_and_warnings(rastile_renderer* renderer, const rastile_scene* scene) {
    FAILS(rastile_load_file("absent.obj", NULL), "absent.obj: cannot read it");
    FAILS(rastile_load_file(NULL, NULL), "path is NULL");
    FAILS(rastile_load_memory("f 1 2 3\n", 8, NULL, NULL, NULL), "<memory>:1");
    FAILS(rastile_load_memory(square, strlen(square), NULL, NULL, FLAGS("strict", "true")), "a.mtl");
    FAILS(rastile_renderer_new(FLAGS("threads", "many")), "--threads takes");
    FAILS(rastile_render(renderer, NULL, NULL), "scene is NULL");
    FAILS(rastile_render(renderer, scene, FLAGS("shadows")), "has no value");
    FAILS(rastile_render(renderer, scene, FLAGS("sise", "1")), "size");
    FAILS(rastile_render(renderer, scene, FLAGS("depth", "depth.npy")), "true or false");
    FAILS(rastile_render(renderer, scene, FLAGS("up-axis", "z")), "when the scene is loaded");
    FAILS(rastile_render(renderer, scene, FLAGS("turntable", "3")), "several frames");
    FAILS(rastile_render(renderer, scene, FLAGS("eye", "0,0,5", "target", "0,0,9", "strict", "true")), "[strict]");
    FAILS(rastile_scene_list(scene, "errors"), "there are: animations");

    rastile_scene* lacking = rastile_load_memory(square, strlen(square), NULL, NULL, NULL);
    const char* const* warnings = rastile_scene_list(lacking, "warnings");
    CHECK(warnings && strstr(warnings[0], "<memory>:1") && rastile_scene_list(scene, "warnings")[0] == NULL);
    rastile_scene_free(lacking);
    rastile_scene_free(NULL);
}

int main(int count, char** words) {
    rastile_renderer* renderer = rastile_renderer_new(NULL);
    rastile_scene* scene = load_square();
    CHECK(count == 2 && renderer && scene && rastile_version()[0] == '1');
    test_errors_and_warnings(renderer, scene);
    test_arrays(renderer, scene);
    test_encoding_and_comparing(renderer, scene);
    test_posing(renderer, words[1]);
    rastile_scene_free(scene);
    rastile_renderer_free(renderer);
    return 0;
}
