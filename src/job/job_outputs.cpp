#include "job/job_outputs.hpp"

#include <algorithm>
#include <list>

#include "base/fail.hpp"
#include "files/text.hpp"
#include "image/encoders.hpp"
#include "image/npy.hpp"
#include "job/setting_values.hpp"
#include "rastile/limits.hpp"
#include "rastile/write.hpp"

namespace rastile::detail {
namespace {

constexpr std::string_view frame_mark = "{frame}";

std::string extension_of(const fs::path& path) { return to_lower(path.extension().string()); }

template <class T>
std::string encode_data(const DataImage<T>& data, const fs::path& path) {
    return extension_of(path) == ".png" ? encode_png(visualize(data)) : encode_npy(data);
}

}  // namespace

bool is_complete_output(const fs::path& path) try {
    const std::string bytes = read_file(path);
    if (is_npy(bytes)) return !decode_npy(bytes).values.empty();
    return bytes.starts_with("\x89PNG") && bytes.ends_with("IEND\xAE\x42\x60\x82");
} catch (const Error&) {
    return false;
}

std::string model_name(const fs::path& input) {
    const fs::path stem = input.stem();
    if (extension_of(input) == ".gz") return model_name(stem);
    return (extension_of(input) == ".json" && extension_of(stem) == ".scene" ? stem.stem() : stem).string();
}

JobOutputs::JobOutputs(const Job& job, const Settings& settings) {
    const SettingValues values(settings, render_settings());
    frames = values.whole_number("turntable", 1, limits::frames).value_or(1);
    const std::string own_name = model_name(job.input) + (values.has("turntable") ? "-{frame}.png" : ".png");
    outputs_.push_back({"", job.output.empty() ? own_name : job.output.string()});
    const std::string extension = extension_of(outputs_[0].pattern);
    is_svg = extension == ".svg";
    if (!is_svg && extension != ".png" && !extension.empty())
        fail("{}: the output must be a .png or .svg file", outputs_[0].pattern);

    for (const char* setting : data_settings) {
        const auto name = values.text(setting);
        if (!name) continue;
        if (extension_of(*name) != ".npy" && extension_of(*name) != ".png")
            values.reject(setting, "a .npy or .png file");
        outputs_.push_back({setting, *name});
    }
    for (const Output& output : outputs_) {
        if (frames > 1 && output.pattern.find(frame_mark) == std::string::npos) {
            fail("{}: with --turntable, each output's name needs {}, as in turn-{}.png", output.pattern, frame_mark,
                 frame_mark);
        }
    }
}

std::vector<fs::path> JobOutputs::paths(int frame) const {
    std::vector<fs::path> result;
    const std::string number = fmt::format("{:0{}}", frame, frames > 10000 ? 6 : 4);
    for (const Output& output : outputs_) {
        std::string name = output.pattern;
        for (std::size_t at = 0; (at = name.find(frame_mark, at)) != std::string::npos;)
            name.replace(at, frame_mark.size(), number);
        result.emplace_back(name);
    }
    return result;
}

void JobOutputs::check_against(const std::vector<fs::path>& inputs) const {
    for (int frame = 0; frame < frames; ++frame) {
        const std::vector<fs::path> names = paths(frame);
        for (auto name = names.begin(); name != names.end(); ++name) {
            std::error_code error;
            const auto is_this = [&](const fs::path& other) { return is_same_file(*name, other); };
            if (name->has_parent_path() && !fs::is_directory(name->parent_path(), error))
                fail("{}: cannot write it: its folder does not exist", name->string());
            if (fs::exists(*name, error) && std::ranges::any_of(inputs, is_this))
                fail("{}: it is an input, and is not overwritten; write to another name or folder", name->string());
            if (std::any_of(names.begin(), name, is_this)) fail("{}: two outputs have this name", name->string());
        }
    }
}

void JobOutputs::write(int frame_number, const Frame& frame, const std::string& svg) const {
    const std::vector<fs::path> names = paths(frame_number);
    std::list<StagedFile> staged;
    // The picture is committed last, so whoever sees it can rely on the data too.
    staged.emplace_front(names[0], is_svg ? svg : encode_png(frame.color));
    for (std::size_t i = 1; i < names.size(); ++i) {
        const std::string& setting = outputs_[i].setting;
        const bool is_ids = setting.ends_with("-ids");
        staged.emplace_front(
            names[i], is_ids ? encode_data(setting == "object-ids" ? frame.object_ids : frame.triangle_ids, names[i])
                             : encode_data(setting == "depth" ? frame.depth : frame.normals, names[i]));
    }
    for (StagedFile& file : staged) file.commit();
}

}  // namespace rastile::detail
