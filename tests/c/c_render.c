/* c_render MODEL [FLAG VALUE]... -- [FLAG VALUE]...
 * Loads with the first flags, draws with the rest, and writes each of the frame's arrays to a file of its name. */
#include <rastile/rastile.h>
#include <stdio.h>
#include <string.h>

int main(int count, const char** words) {
    int dashes = 2;
    while (dashes < count && strcmp(words[dashes], "--") != 0) ++dashes;
    if (dashes >= count) return 2;
    words[dashes] = NULL;
    rastile_renderer* renderer = rastile_renderer_new(words + 2);
    rastile_scene* scene = renderer ? rastile_load_file(words[1], words + 2) : NULL;
    rastile_frame* frame = scene ? rastile_render(renderer, scene, words + dashes + 1) : NULL;
    int has_failed = !frame;
    if (has_failed) fprintf(stderr, "%s\n", rastile_error());

    const char* const arrays[] = {"color", "depth", "normals", "object-ids", "triangle-ids", "barycentrics", NULL};
    for (const char* const* name = arrays; frame && *name; ++name) {
        size_t size = 0;
        const void* values = rastile_frame_array(frame, *name, &size);
        FILE* file = values ? fopen(*name, "wb") : NULL;
        if (file) has_failed |= fwrite(values, 1, size, file) != size || fclose(file) != 0;
    }
    rastile_frame_free(frame);
    rastile_scene_free(scene);
    rastile_renderer_free(renderer);
    return has_failed;
}
