#pragma once

#include "files/files.hpp"
#include "image/encoders.hpp"
#include "image/formats.hpp"
#include "image/webp_animation.hpp"
#include "rastile/job.hpp"

namespace rastile::detail {

/// Takes each file of a job, with its bytes, in place of the disk.
using FileTaker = std::function<void(const fs::path&, std::string)>;

/// Which of a job's series of frames is meant. Each name is empty unless the job has that kind of series.
struct SeriesName {
    std::string variant{}, view{};
};

/// All of a job's, by variant and then by view. `variants` are the model's own names.
std::vector<SeriesName> series_of(const Settings& settings, const std::vector<std::string>& variants);

/// What follows the stem in a name that is chosen for the user.
std::string series_marks(const Settings& settings);

/// The files of one series.
class JobOutputs {
public:
    /// Throws if a name is unusable. `settings` are the job's, or those merged with the scene file's.
    /// `animation_frames` counts with "fps", once the scene is known.
    JobOutputs(const Job& job, const Settings& settings, int animation_frames = 1, const SeriesName& series = {});

    /// Throws unless the names tell the series apart.
    void check_marks(bool has_variants, bool has_views) const;

    /// The picture's, and then the data files'. An animated picture counts for the last frame.
    std::vector<fs::path> paths(int frame) const;
    /// Throws if an output would replace an input or another output, or its folder is missing.
    void check_against(const std::vector<fs::path>& inputs) const;
    /// Asks for what the picture's format needs.
    void adapt(RenderOptions& options) const;
    /// Frames must come in order. `svg` is the picture if `is_svg`.
    void write(int frame_number, const Frame& frame, const std::string& svg, const FileTaker& take);

    int frames = 1;
    double frames_per_second;
    bool is_svg = false, is_animated = false;

private:
    struct Output {
        std::string setting;  ///< Empty for the picture.
        std::string pattern;
        std::string given{};  ///< Before the series' names were put in.
    };

    void add_picture(const Job& job, const Settings& settings, bool has_frames);
    std::string with_series(const Job& job, const Settings& settings, const SeriesName& series, std::string name) const;
    bool is_written(const Output& output, int frame) const {
        return !is_animated || !output.setting.empty() || frame + 1 == frames;
    }
    std::size_t literal_length(const std::string& pattern) const {
        return pattern.starts_with(stem_) ? stem_.size() : 0;
    }
    bool has_mark(const std::string& pattern, std::string_view mark) const;
    fs::path path_of(const Output& output, int frame) const;
    std::string encode(const Output& output, const Frame& frame, const std::string& svg);

    std::string stem_;
    std::vector<Output> outputs_;
    ImageFormat format_ = ImageFormat::png;
    ImageOptions image_options_;
    std::optional<double> depth_scale_;
    std::optional<WebpAnimation> animation_;
};

/// The outputs of each series of a batch's job. It looks into the model only if they depend on variants that the job
/// does not know.
std::vector<JobOutputs> planned_outputs(const Job& job, int animation_frames = 1);

/// What a batch needs of a job beyond `run_job`.
struct JobControl {
    std::span<const std::string_view> ignored_scene_settings{};
    std::function<void(int, int)> progress{};
    FileTaker take_file{};
    bool notes_unknown_names = false;  ///< Of parts and materials, which only some of its models may have.
};

JobResult run_controlled_job(const Job& job, Renderer* renderer, const JobControl& control);

/// The files that settings name as inputs.
std::vector<fs::path> files_read_by(const Settings& settings);

/// Whether a file that a job wrote is there, and ends as its format must. A power cut can leave less.
bool is_complete_output(const fs::path& path);

/// A file's name without its extension, which may be ".scene.json" or end in ".gz".
std::string model_name(const fs::path& input);

}  // namespace rastile::detail
