/* minimal_c MODEL OUT.png */
#include <rastile/rastile.h>
#include <stdio.h>

int main(int count, char** words) {
    if (count != 3) return 2;
    const char* const flags[] = {"size", "1280x720", NULL};
    size_t size = 0;
    rastile_renderer* renderer = rastile_renderer_new(NULL);
    rastile_scene* scene = renderer ? rastile_load_file(words[1], NULL) : NULL;
    rastile_frame* frame = scene ? rastile_render(renderer, scene, flags) : NULL;
    const void* png = frame ? rastile_encode(frame, "png", NULL, &size) : NULL;
    if (!png) fprintf(stderr, "%s\n", rastile_error());

    FILE* file = png ? fopen(words[2], "wb") : NULL;
    const int is_written = file && fwrite(png, 1, size, file) == size && fclose(file) == 0;
    if (png && !is_written) perror(words[2]);
    rastile_frame_free(frame);
    rastile_scene_free(scene);
    rastile_renderer_free(renderer);
    return is_written ? 0 : 1;
}
