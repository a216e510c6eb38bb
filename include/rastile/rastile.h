/* Rastile from C, and from any language that can call it.
 *
 * A call that fails returns NULL or 0, and `rastile_error` says why. Text is UTF-8. `flags` are those of the command
 * without their dashes, each followed by its value, and then NULL: {"size", "512", "shadows", "true", NULL}. NULL is no
 * flags. What a handle lends lasts until it is freed, and freeing NULL does nothing. Threads may share a handle for
 * as long as all take it as const. */
#ifndef RASTILE_H
#define RASTILE_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif
#ifdef __GNUC__
#pragma GCC visibility push(default)
#endif

typedef struct rastile_scene rastile_scene;
typedef struct rastile_renderer rastile_renderer;
typedef struct rastile_frame rastile_frame;
typedef struct rastile_comparison rastile_comparison;

/* "major.minor.patch" */
const char* rastile_version(void);
/* Why this thread's last failed call failed. It lasts until the next one does. */
const char* rastile_error(void);

/* Loads a model or a scene file, as `rastile render` would with these flags. Those for drawing are not kept. A lone STL
 * or 3MF file is stood up, unless they give "up-axis" or place the camera, as "eye" does. */
rastile_scene* rastile_load_file(const char* path, const char* const* flags);
/* Returns the bytes of a file that the model names, and sets `size`; or NULL if there is no such file. The bytes must
 * last until it is called again, or the load ends. It may be asked for several spellings of a name. */
typedef const void* (*rastile_file_reader)(void* user, const char* name, size_t* size);
/* The same, but it opens no file. `read_file` may be NULL, and is called on this thread only. */
rastile_scene* rastile_load_memory(const void* bytes, size_t size, rastile_file_reader read_file, void* user,
                                   const char* const* flags);
/* Its "warnings" or "notes", or the names of its "animations", "variants", "cameras", "scenes", "parts" or
 * "materials". NULL ends a list. */
const char* const* rastile_scene_list(const rastile_scene* scene, const char* list);
/* It fails with NaN. */
double rastile_scene_animation_seconds(const rastile_scene* scene, size_t index);
/* Poses it as "animation" and "time" say; with neither, as it was loaded. "time" alone is in the animation that it
 * was loaded with, or else the first. In `rastile_render`, it is in that of the pose. */
int rastile_pose(rastile_scene* scene, const char* const* flags);
void rastile_scene_free(rastile_scene* scene);

/* A renderer keeps its threads, memory and shadows from frame to frame. It reads "threads" and "simd". */
rastile_renderer* rastile_renderer_new(const char* const* flags);
/* Draws one frame. It refuses the flags that only loading reads, and those for several frames. Each array but "color"
 * is asked for by a switch of its name. */
rastile_frame* rastile_render(rastile_renderer* renderer, const rastile_scene* scene, const char* const* flags);
void rastile_renderer_free(rastile_renderer* renderer);

/* A frame has any of these arrays, with the top row first and no gaps. Each pixel is:
 *   "color"                       4 bytes: sRGB, with straight alpha
 *   "float-color"                 4 floats: linear, premultiplied by alpha
 *   "depth"                       1 float, along the view axis; 0 where nothing is drawn
 *   "normals"                     3 floats, in world space
 *   "barycentrics"                3 floats: the weights of the triangle's corners; 0 where there is none
 *   "object-ids", "triangle-ids"  1 int32_t; -1 where nothing is drawn
 * It fails for one that the frame lacks. `size` gets the number of bytes, unless it is NULL. */
const void* rastile_frame_array(const rastile_frame* frame, const char* array, size_t* size);
int rastile_frame_width(const rastile_frame* frame);
int rastile_frame_height(const rastile_frame* frame);
/* Its "warnings" or "notes". */
const char* const* rastile_frame_list(const rastile_frame* frame, const char* list);
/* A frame with a copy of one array, which has `size` bytes. */
rastile_frame* rastile_frame_new(int width, int height, const char* array, const void* values, size_t size);
/* A frame whose colour is that of an image file, in any format that a texture can have. */
rastile_frame* rastile_decode(const void* bytes, size_t size);
/* The bytes of a "png", "jpg", "webp" or "exr" file, which last until the frame is encoded again. It reads "quality"
 * and "bit-depth". EXR and 16-bit PNG need "float-color"; for the command's EXR, render with "tone-map", "none" too. */
const void* rastile_encode(rastile_frame* frame, const char* format, const char* const* flags, size_t* size);
void rastile_frame_free(rastile_frame* frame);

/* Compares one array of two frames, with the flags of `rastile compare`. It is exact by default. */
rastile_comparison* rastile_compare(const rastile_frame* expected, const rastile_frame* actual, const char* array,
                                    const char* const* flags);
int rastile_comparison_passed(const rastile_comparison* comparison);
/* One line that says what differed. */
const char* rastile_comparison_summary(const rastile_comparison* comparison);
/* Its "differing-pixels", "compared-pixels", "worst-difference", "psnr" or "ssim". It fails with NaN. */
double rastile_comparison_measure(const rastile_comparison* comparison, const char* measure);
/* The differing pixels in red, on the expected picture faded. It is lent, so do not free it. It fails if the sizes
 * differ. */
rastile_frame* rastile_comparison_diff(rastile_comparison* comparison);
void rastile_comparison_free(rastile_comparison* comparison);

#ifdef __GNUC__
#pragma GCC visibility pop
#endif
#ifdef __cplusplus
}
#endif
#endif
