// Each flag is declared here, once. Help, scene keys and the checks follow at run time; scripts/generate.py makes the
// schema, Python's keywords, the completions and the manual page from the same table.
#include "job/flags.hpp"

#include <algorithm>
#include <array>

#include "rastile/compare.hpp"

namespace rastile {
namespace {

struct Flag {
    SettingInfo info;
    /// Flags that choose the same thing in different ways contradict each other.
    std::string_view chooses{};
    int way = 0;
};

// Choices are listed in the order of their enums.
constexpr auto render_flags = std::to_array<Flag>({
    {{"size", "Image", "WxH", "Image size, or one number for a square (1280x720)"}},
    {{"samples", "Image", "1|4|8", "Samples a pixel (4)"}},
    {{"background", "Image", "'#rrggbb'|transparent|white|black|environment|FILE", "Background ('#4a505a')"}},
    {{"quality", "Image", "N", "Of .jpg and .webp, from 1 to 100; .webp at 100 is lossless (90)"}},
    {{"bit-depth", "Image", "8|16", "Bits a channel in a .png (8)"}},
    {{"eye", "Pose", "X,Y,Z", "Where the camera is"}, "pose", 0},
    {{"target", "Pose", "X,Y,Z", "What it looks at (the scene's centre)"}, "pose", 0},
    {{"up", "Pose", "X,Y,Z", "Which way is up (0,1,0, or as --environment-up)"}, "pose", 0},
    {{"azimuth", "Pose", "DEGREES", "Around the framed scene: 0 is from +Z, 90 from +X (35)"}, "pose", 1},
    {{"elevation", "Pose", "DEGREES", "Above the framed scene (22)"}, "pose", 1},
    {{"camera-to-world", "Pose", "M0,...,M15", "The camera's x axis, y axis, z axis and position"}, "pose", 2},
    {{"extrinsics", "Pose", "R0,...,T2", "OpenCV's [R|t], 12 numbers, row by row"}, "pose", 3},
    {{"camera", "Pose", "NAME|N", "A camera of the file, with its lens"}, "pose", 4},
    {{"views", "Pose", "VIEW,...",
      "front, back, left, right, top, bottom, hero or AZIMUTH:ELEVATION, at one scale, to {view}"},
     "pose",
     5},
    {{"fill", "Pose", "SHARE",
      "How much of the picture's tighter side the framed model spans (0.88; 0.76 on a lit ground)"}},
    {{"frame-animation", "Pose", "", "Frame the whole animation, so that every --time has the same camera"}},
    {{"focus", "Pose", "NAME", "The part or material to frame, with the rest still drawn (all)"}},
    {{"fov", "Lens", "DEGREES", "Vertical field of view (45, or fitted when framing)"}, "lens", 0},
    {{"canvas", "Lens", "W,H", "Size of the image plane at distance 1"}, "lens", 1},
    {{"focal-length", "Lens", "MM", "Focal length, for --sensor"}, "lens", 2},
    {{"sensor", "Lens", "W,H", "Sensor size in mm (36,24)"}, "lens", 2},
    {{"ortho", "Lens", "HEIGHT", "Parallel projection, this many scene units high"}, "lens", 3},
    {{"intrinsics", "Lens", "FX,FY,CX,CY", "OpenCV's pinhole camera, in pixels"}, "lens", 4},
    {{"distortion", "Lens", "K1,K2,P1,P2[,K3[,K4,K5,K6]]", "OpenCV's lens distortion, for --intrinsics"}},
    {{"zoom", "Lens", "F", "Magnifies the view about its centre (1)"}},
    {{"near", "Lens", "DISTANCE", "Near plane (fitted)"}},
    {{"far", "Lens", "DISTANCE", "Far plane (fitted)"}},
    {{"viewport", "Viewport", "X,Y,W,H", "Viewport in pixels; may hang off the image"}, "viewport", 0},
    {{"viewport-ndc", "Viewport", "CX,CY,SIZE,ASPECT", "Viewport where the image spans -1..1 in x"}, "viewport", 1},
    {{"up-axis", "Model", "y|z|x|-x|-y|-z",
      "The model's up axis (y; z for a lone STL, 3MF, STEP or IGES file with no pose)"}},
    {{"scene", "Model", "NAME|N", "A scene of a glTF file (its default)"}},
    {{"variant", "Model", "NAME|N", "A material variant of a glTF file"}, "variant", 0},
    {{"each-variant", "Model", "", "Every material variant, to {variant}"}, "variant", 1},
    {{"plate", "Model", "N", "One plate of a slicer's 3MF project, from 1 (all)"}},
    {{"entry", "Model", "NAME", "The model in a ZIP archive (the best one)"}},
    {{"animation", "Model", "NAME|N", "The animation to pose (the first, with --time or --fps)"}},
    {{"time", "Model", "SECONDS", "The moment to pose, held at the animation's ends (0)"}, "moment", 0},
    {{"material", "Model", "NAME:KEY=VALUE,...", "Changes the materials of this name or part; may be repeated"}},
    {{"hide", "Model", "NAME", "Leaves out this part or material; * is any text; may be repeated"}},
    {{"only", "Model", "NAME", "Keeps only this part or material; may be repeated"}},
    {{"texture", "Model", "FILE", "Colour texture for the whole model"}},
    {{"alpha", "Model", "auto|cutout|blend|opaque", "What a colour texture's alpha does (auto)"}},
    {{"material-colors", "Model", "srgb|linear", "How the colours of MTL and FBX are read (srgb; linear for FBX)"}},
    {{"vertex-colors", "Model", "on|off", "Whether vertex colours show (on)"}},
    {{"coplanar", "Model", "auto|all|off", "Faces to search for overlaps in one plane (auto: the largest)"}},
    {{"file-lights", "Model", "on|off", "Whether a glTF file's own lights shine (on)"}},
    {{"double-sided", "Model", "", "Show the back faces that single-sided materials hide"}},
    {{"point-size", "Model", "PIXELS", "Width of points (2)"}},
    {{"cull", "Model", "none|back|front", "Faces to leave out (none)"}},
    {{"strict", "Model", "", "Make warnings errors"}},
    {{"asset-root", "Model", "DIR", "Read referenced files only inside DIR"}},
    {{"shader", "Look", "pbr|phong|unlit|flat|normals|uv|wireframe", "Shader (pbr)"}},
    {{"environment", "Look", "studio|tent|white|none|FILE",
      "Light from all around, or an .hdr or .exr (studio for glTF and FBX, else none)"}},
    {{"environment-rotation", "Look", "DEGREES", "Turns the environment about its top (0)"}},
    {{"environment-up", "Look", "y|z",
      "The world's axis that the environment, the ground and the default lights take as up (y)"}},
    {{"environment-intensity", "Look", "X", "Scales the environment's light (1)"}},
    {{"exposure", "Look", "STOPS", "Brightens or darkens pbr (0)"}},
    {{"tone-map", "Look", "neutral|none", "How pbr brings bright light within white (neutral)"}},
    {{"light", "Look", "X,Y,Z", "One white light from this direction (studio lights)"}},
    {{"ambient", "Look", "A", "Ambient light (0.3 for pbr, else 0.15)"}},
    {{"shadows", "Look", "", "Cast shadows"}},
    {{"quick-shadows", "Look", "", "Hard shadows from an environment's main light, for scenes that move"}},
    {{"trace", "Look", "", "Follow rays, for reflections, glass and bounced light; implies --shadows"}},
    {{"refine", "Look", "N", "From 1 to 4: spends more rays, for cleaner glass, highlights and bounced light (1)"}},
    {{"ao", "Look", "", "Ambient occlusion"}},
    {{"ground", "Look", "", "A floor that shows only the shadow"}},
    {{"turn", "Look", "camera|model",
      "What turns for views and turntables; with model, the light stays with the camera (camera)"}},
    {{"edges", "Look", "", "Draw the polygons' edges"}},
    {{"filter", "Look", "nearest|bilinear|trilinear|anisotropic", "Texture filter (trilinear)"}},
    {{"depth", "Data", "FILE", "Distance along the view axis, as .npy or .png"}},
    {{"normals", "Data", "FILE", "World-space normals, as .npy or .png"}},
    {{"object-ids", "Data", "FILE", "Object IDs, as .npy or .png"}},
    {{"triangle-ids", "Data", "FILE", "Triangle IDs, as .npy or .png"}},
    {{"barycentrics", "Data", "FILE", "The weights of the triangle's corners, as .npy or .png"}},
    {{"depth-scale", "Data", "S", "A depth .png holds 16 bits of depth times S"}},
    {{"no-color", "Data", "", "Make only the data outputs"}},
    {{"turntable", "Frames", "N", "N frames around the scene, to {frame} names or one .webp"}},
    {{"fps", "Frames", "F", "The whole animation at this rate, likewise; or a turntable's rate (25)"}, "moment", 1},
    {{"threads", "Machine", "N", "Threads (every core)"}},
    {{"simd", "Machine", "auto|avx512|avx2|sse4|neon|scalar", "Instruction set (auto)"}},
    {{"stats", "Machine", "", "Print each stage's time and counts"}},
    {{"quiet", "Machine", "", "Print no warnings or progress"}},
});

constexpr auto comparison_settings = std::to_array<SettingInfo>({
    {"tolerance", "Comparison", "LEVELS", "Difference allowed in each channel: levels of 255, or a number for .npy"},
    {"max-pixels", "Comparison", "N|P%", "Pixels that may differ by more (0)"},
    {"min-psnr", "Comparison", "DB", "Least peak signal-to-noise ratio"},
    {"min-ssim", "Comparison", "S", "Least structural similarity, up to 1"},
    {"ignore-antialiasing", "Comparison", "", "Ignore changes in how edges are smoothed"},
    {"ignore", "Comparison", "X,Y,W,H,...", "Ignore the pixels in these rectangles; may be repeated"},
    {"mask", "Comparison", "FILE", "Ignore the pixels that are white in this image"},
    {"pin", "Suite", "DATA,...", "Also check these data, such as depth or object-ids, against NAME.DATA.golden.npy"},
});

constexpr auto render_infos = [] {
    std::array<SettingInfo, render_flags.size()> infos;
    std::ranges::transform(render_flags, infos.begin(), &Flag::info);
    return infos;
}();

Flag flag_named(std::string_view name) {
    const auto found = std::ranges::find(render_flags, name, [](const Flag& flag) { return flag.info.name; });
    return found != render_flags.end() ? *found : Flag{};
}

}  // namespace

std::span<const SettingInfo> render_settings() { return render_infos; }
std::span<const SettingInfo> compare_settings() { return comparison_settings; }

std::optional<std::string_view> detail::conflict(std::string_view a, std::string_view b) {
    if ((a == "focus" && b == "target") || (a == "target" && b == "focus")) return "target";
    const Flag first = flag_named(a), second = flag_named(b);
    if (first.chooses.empty() || first.chooses != second.chooses || first.way == second.way) return std::nullopt;
    const auto takes_up = [](std::string_view name) {
        return name == "azimuth" || name == "elevation" || name == "views";
    };
    if ((a == "up" && takes_up(b)) || (b == "up" && takes_up(a))) return std::nullopt;
    return first.chooses;
}

}  // namespace rastile
