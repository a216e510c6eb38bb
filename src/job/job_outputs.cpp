#include "job/job_outputs.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "files/names.hpp"
#include "files/pending_files.hpp"
#include "files/text.hpp"
#include "image/npy.hpp"
#include "job/setting_readers.hpp"
#include "job/views.hpp"
#include "model/loader.hpp"
#include "model/scene_file/scene_description.hpp"
#include "platform/host_system.hpp"
#include "rastile/limits.hpp"
#include "rastile/write.hpp"

namespace rastile::detail {
namespace {

constexpr std::string_view frame_mark = "{frame}", view_mark = "{view}", variant_mark = "{variant}";
constexpr double usual_frames_per_second = 25;

std::string extension_of(const fs::path& path) { return to_lower(path.extension().string()); }

template <class T>
std::string encode_data(const DataImage<T>& data, const fs::path& path) {
    return extension_of(path) == ".png" ? encode_png(visualize(data)) : encode_npy(data);
}

/// A part of a file's name on any system, which cannot lead to another folder.
std::string as_name_part(std::string_view text) {
    constexpr std::size_t longest = 80;
    std::string part = to_utf8(trim(text));
    while (part.size() > longest || !is_utf8(part)) part.resize(std::min(part.size() - 1, longest));
    const auto is_unsafe = [](unsigned char c) {
        return c < ' ' || std::string_view("/\\:*?\"<>|{}\x7F").find(static_cast<char>(c)) != std::string_view::npos;
    };
    std::ranges::replace_if(part, is_unsafe, '_');
    std::fill_n(part.begin(), std::min(part.find_first_not_of('.'), part.size()), '_');
    return part;
}

}  // namespace

std::vector<SeriesName> series_of(const Settings& settings, const std::vector<std::string>& variants) {
    const SettingValues values(settings, render_settings());
    std::vector<std::string> names;
    std::set<std::string> taken;
    for (const std::string& variant : values.is_on("each-variant") ? variants : std::vector<std::string>()) {
        // Some file systems know no letter case.
        const std::string part = as_name_part(variant), number = std::to_string(names.size());
        std::string name = part.empty() ? number : part;
        while (!taken.insert(folded(name)).second) name += '-' + number;
        names.push_back(name);
    }
    std::vector<NamedView> views = read_views(values);
    names.resize(std::max<std::size_t>(names.size(), 1));
    views.resize(std::max<std::size_t>(views.size(), 1));
    std::vector<SeriesName> series;
    for (const std::string& name : names) {
        for (const NamedView& view : views)
            series.push_back({name, platform::is_windows() ? as_name_part(view.name) : view.name});
    }
    return series;
}

std::string series_marks(const Settings& settings) {
    const bool has_variants = SettingValues(settings, render_settings()).is_on("each-variant");
    return fmt::format("{}{}", has_variants ? ".{variant}" : "", settings.contains("views") ? ".{view}" : "");
}

std::vector<JobOutputs> planned_outputs(const Job& job, int animation_frames) {
    std::vector<std::string> variants = job.variants.value_or(std::vector<std::string>());
    if (job.settings.contains("each-variant") && !job.variants)
        variants = survey_model(job.input, make_load_options(job.settings)).variants;
    std::vector<JobOutputs> outputs;
    for (const SeriesName& series : series_of(job.settings, variants))
        outputs.emplace_back(job, job.settings, animation_frames, series);
    return outputs;
}

bool is_complete_output(const fs::path& path) try {
    const std::string bytes = read_file(path);
    if (is_npy(bytes)) return !decode_npy(bytes).values.empty();
    return is_whole_image(bytes);
} catch (const Error&) {
    return false;
}

std::string model_name(const fs::path& input) {
    const fs::path stem = input.stem();
    if (extension_of(input) == ".gz") return model_name(stem);
    return (extension_of(input) == ".json" && extension_of(stem) == ".scene" ? stem.stem() : stem).string();
}

std::vector<fs::path> files_read_by(const Settings& settings) {
    std::vector<fs::path> files;
    for (const SettingInfo& info : render_settings()) {
        const auto setting = settings.find(std::string(info.name));
        if (setting != settings.end() && info.group != "Data" && info.value != "DIR" &&
            names_a_path(info, setting->second))
            files.emplace_back(setting->second);
    }
    return files;
}

JobOutputs::JobOutputs(const Job& job, const Settings& settings, int animation_frames, const SeriesName& series)
    : stem_(job.stem.string()) {
    const SettingValues values(settings, render_settings());
    frames = values.whole_number("turntable", 1, limits::frames).value_or(animation_frames);
    frames_per_second = values.number("fps").value_or(usual_frames_per_second);
    image_options_ = read_image_options(values);
    depth_scale_ = values.number("depth-scale");
    const bool has_frames = values.has("turntable") || values.has("fps");
    if (!values.is_on("no-color")) add_picture(job, settings, has_frames);

    for (const char* setting : data_settings) {
        const auto name = values.text(setting);
        if (!name) continue;
        if (extension_of(*name) != ".npy" && extension_of(*name) != ".png")
            values.reject(setting, "a .npy or .png file");
        outputs_.push_back({setting, *name});
    }
    for (Output& output : outputs_) {
        output.given = std::exchange(output.pattern, with_series(job, settings, series, output.pattern));
        if (frames > 1 && is_written(output, 0) && !has_mark(output.pattern, frame_mark)) {
            fail("{}: with --{}, each output's name needs {}, as in turn-{}.png, unless it is one .webp picture",
                 output.pattern, values.has("turntable") ? "turntable" : "fps", frame_mark, frame_mark);
        }
    }
}

std::string JobOutputs::with_series(const Job& job, const Settings& settings, const SeriesName& series,
                                    std::string name) const {
    const std::size_t literal = literal_length(name);
    const auto fill_in = [&](std::string_view mark, const std::string& text) {
        for (std::size_t at = literal; (at = name.find(mark, at)) != std::string::npos;) {
            // With no variant, the mark goes with what joins it on. Where it stands alone, the model's name serves.
            const bool is_joined = at > literal && std::string_view(".-_").find(name[at - 1]) != std::string_view::npos;
            const std::size_t joint = text.empty() && is_joined ? 1 : 0;
            const std::string put = !text.empty() || is_joined ? text : as_name_part(model_name(job.input));
            name.replace(at - joint, mark.size() + joint, put);
            at += put.size() - joint;
        }
    };
    if (!series.view.empty()) fill_in(view_mark, series.view);
    if (SettingValues(settings, render_settings()).is_on("each-variant")) fill_in(variant_mark, series.variant);
    return name;
}

void JobOutputs::check_marks(bool has_variants, bool has_views) const {
    for (const Output& output : outputs_) {
        if (has_variants && !has_mark(output.given, variant_mark))
            fail("{0}: with --each-variant, each output's name needs {1}, as in chair.{1}.png", output.given,
                 variant_mark);
        if (has_views && !has_mark(output.given, view_mark))
            fail("{0}: with --views, each output's name needs {1}, as in chair.{1}.png", output.given, view_mark);
    }
}

void JobOutputs::add_picture(const Job& job, const Settings& settings, bool has_frames) {
    if (job.output.empty() && stem_.empty()) stem_ = model_name(job.input);
    const std::string own_name =
        job.input == "-" ? "-" : stem_ + series_marks(settings) + (has_frames ? "-{frame}.png" : ".png");
    const std::string name = job.output.empty() ? own_name : job.output.string();
    outputs_.push_back({"", name});
    is_svg = extension_of(name) == ".svg";
    if (!is_svg && !image_format_of(name)) fail("{}: the output must be a .png, .jpg, .webp, .exr or .svg file", name);
    format_ = image_format_of(name).value_or(format_);
    is_animated = has_frames && format_ == ImageFormat::webp && !has_mark(name, frame_mark);
    if (image_options_.bit_depth == 16 && (format_ == ImageFormat::jpeg || format_ == ImageFormat::webp))
        fail("{}: --bit-depth 16 needs a .png output", name);
}

void JobOutputs::adapt(RenderOptions& options) const {
    if (is_svg) options.color = false;
    if (format_ != ImageFormat::exr) return;
    options.float_color = true;
    options.tone_map = ToneMap::none;
}

bool JobOutputs::has_mark(const std::string& pattern, std::string_view mark) const {
    return pattern.find(mark, literal_length(pattern)) != std::string::npos;
}

fs::path JobOutputs::path_of(const Output& output, int frame) const {
    const std::string number = fmt::format("{:0{}}", frame, frames > 10000 ? 6 : 4);
    std::string name = output.pattern;
    for (std::size_t at = literal_length(name); (at = name.find(frame_mark, at)) != std::string::npos;)
        name.replace(at, frame_mark.size(), number);
    return name;
}

std::vector<fs::path> JobOutputs::paths(int frame) const {
    std::vector<fs::path> result;
    for (const Output& output : outputs_) {
        if (is_written(output, frame)) result.push_back(path_of(output, frame));
    }
    return result;
}

void JobOutputs::check_against(const std::vector<fs::path>& inputs) const {
    if (outputs_.empty())
        fail(
            "--no-color leaves nothing to write; give --depth, --normals, --object-ids, --triangle-ids or "
            "--barycentrics");
    for (int frame = 0; frame < frames; ++frame) {
        const std::vector<fs::path> names = paths(frame);
        for (auto name = names.begin(); name != names.end(); ++name) {
            std::error_code error;
            const auto is_this = [&](const fs::path& other) { return is_same_file(*name, other); };
            if (name->has_parent_path() && !fs::is_directory(name->parent_path(), error))
                fail("{}: cannot write it: its folder does not exist", name->string());
            check_name(*name);
            if (fs::exists(*name, error) && std::ranges::any_of(inputs, is_this))
                fail("{}: it is an input, and is not overwritten; write to another name or folder", name->string());
            if (std::any_of(names.begin(), name, is_this)) fail("{}: two outputs have this name", name->string());
        }
    }
}

std::string JobOutputs::encode(const Output& output, const Frame& frame, const std::string& svg) {
    const std::string& name = output.pattern;
    if (output.setting.empty())
        return is_svg ? svg : animation_ ? animation_->finish() : encode_image(format_, frame, image_options_);
    if (output.setting == "depth" && depth_scale_ && extension_of(name) == ".png")
        return encode_depth_png(frame.depth, *depth_scale_);
    if (output.setting.ends_with("-ids"))
        return encode_data(output.setting == "object-ids" ? frame.object_ids : frame.triangle_ids, name);
    if (output.setting == "barycentrics")
        return extension_of(name) == ".png" ? encode_png(visualize_weights(frame.barycentrics))
                                            : encode_npy(frame.barycentrics);
    return encode_data(output.setting == "depth" ? frame.depth : frame.normals, name);
}

void JobOutputs::write(int frame_number, const Frame& frame, const std::string& svg, const FileTaker& take) {
    if (is_animated && !animation_) animation_.emplace(frames_per_second, image_options_.quality);
    if (animation_) animation_->add(frame.color);
    // The picture goes last, so whoever sees it can rely on the data too.
    PendingFiles files;
    // NOLINTNEXTLINE(modernize-loop-convert): Clang 14 cannot use libstdc++'s views
    for (auto output = outputs_.rbegin(); output != outputs_.rend(); ++output) {
        if (!is_written(*output, frame_number)) continue;
        const fs::path path = path_of(*output, frame_number);
        take ? take(path, encode(*output, frame, svg)) : files.add(path, encode(*output, frame, svg));
    }
    files.commit();
}

}  // namespace rastile::detail
