// Finds a batch's inputs, and gives each outputs that nothing else has.
#include <map>
#include <mutex>
#include <set>

#include "base/fail.hpp"
#include "base/parallel.hpp"
#include "files/file_kind.hpp"
#include "files/text.hpp"
#include "job/job_outputs.hpp"
#include "job/setting_values.hpp"
#include "model/readers.hpp"

namespace rastile {

using namespace detail;

namespace {

fs::path normal_form(const fs::path& path) {
    const fs::path normal = fs::absolute(path).lexically_normal();
    return normal.has_filename() ? normal : normal.parent_path();
}

fs::path common_folder(const fs::path& a, const fs::path& b) {
    fs::path common;
    for (auto i = a.begin(), j = b.begin(); i != a.end() && j != b.end() && *i == *j; ++i, ++j) common /= *i;
    return common;
}

bool is_model(const fs::path& path) {
    // macOS leaves a "._" file of its own beside each file in an archive.
    return reader_for_name(path) != nullptr && !path.filename().string().starts_with("._");
}

class BatchPlanner {
public:
    BatchPlanner(const fs::path& out_dir, const Settings& settings, std::string_view format)
        : out_dir_(out_dir), settings_(settings), format_(format) {}

    void add(const fs::path& input) {
        std::error_code error;
        if (!fs::exists(input, error)) fail("{}: no such file or folder", input.string());
        const bool is_folder = fs::is_directory(input, error);
        const fs::path folder = is_folder ? normal_form(input) : normal_form(input).parent_path();
        root_ = root_.empty() ? folder : common_folder(root_, folder);
        if (!is_folder) inputs_.try_emplace(normal_form(input), Input{input});
        for (const fs::path& path : is_folder ? files_below(input) : std::vector<fs::path>()) {
            if (is_model(path)) inputs_.try_emplace(normal_form(path), Input{path});
            if (describe_foreign_model(path)) passed_over_.insert(path);
        }
    }

    BatchPlan finish() {
        while (settle_names()) continue;
        BatchPlan plan{{}, {passed_over_.begin(), passed_over_.end()}};
        for (const auto& [file, input] : inputs_) plan.jobs.push_back(job_for(file, input));
        return plan;
    }

private:
    struct Input {
        fs::path given;
        bool keeps_extension = false;  ///< chair.obj gives chair.obj.png, because chair.png is taken.

        /// Against the other formats, these keep the short name.
        bool has_first_claim() const {
            const std::string name = to_lower(given.filename().string());
            return !keeps_extension && (name.ends_with(".obj") || name.ends_with(".scene.json"));
        }
    };

    Job job_for(const fs::path& file, const Input& input) const {
        const fs::path below = file.lexically_relative(root_);
        const fs::path name = input.keeps_extension ? below : below.parent_path() / model_name(file);
        const bool has_frames = settings_.contains("turntable") || settings_.contains("fps");
        const std::string plain = (out_dir_ / name).string(), stem = plain + (has_frames ? "-{frame}" : "");
        Job job{input.given, (format_ == "webp" ? plain : stem) + "." + format_, settings_};
        for (const char* setting : data_settings) {
            if (settings_.contains(setting))
                job.settings[setting] = stem + "." + fs::path(settings_.at(setting)).filename().string();
        }
        return job;
    }

    /// Lengthens the names that collide. Returns whether there were any.
    bool settle_names() {
        std::map<fs::path, std::set<Input*>> claims;
        for (auto& [file, input] : inputs_) {
            const Job job = job_for(file, input);
            const JobOutputs outputs(job, job.settings);
            for (int frame = 0; frame < outputs.frames; ++frame) {
                for (const fs::path& output : outputs.paths(frame)) {
                    if (frame == 0 || frame + 1 == outputs.frames || is_read(output)) claims[output].insert(&input);
                }
            }
        }
        std::set<Input*> losers;
        for (const auto& [output, claimants] : claims) {
            const bool is_taken = is_read(output);
            if (claimants.size() == 1 && !is_taken) continue;
            const bool has_winner = !is_taken && std::ranges::count_if(claimants, &Input::has_first_claim) == 1 &&
                                    std::ranges::none_of(claimants, &Input::keeps_extension);
            if (std::ranges::all_of(claimants, &Input::keeps_extension)) {
                fail("{}: {}; write to another folder", output.string(),
                     is_taken ? "it is an input, and is not overwritten" : "two outputs have this name");
            }
            for (Input* input : claimants) {
                if (!(has_winner && input->has_first_claim())) losers.insert(input);
            }
        }
        for (Input* input : losers) input->keeps_extension = true;
        return !losers.empty();
    }

    /// Whether any of the models reads this file. They are only searched once an output is found to exist.
    bool is_read(const fs::path& output) {
        std::error_code error;
        if (!fs::exists(output, error)) return false;
        if (!read_files_) read_files_ = find_read_files();
        return read_files_->contains(fs::canonical(output, error));
    }

    std::set<fs::path> find_read_files() const {
        std::vector<fs::path> models;
        models.reserve(inputs_.size());
        for (const auto& [file, input] : inputs_) models.push_back(input.given);
        const LoadOptions options = make_load_options(settings_);
        std::set<fs::path> files;
        std::mutex mutex;
        ThreadPool(options.threads).run([&] {
            parallel_for(models.size(), 1, [&](std::size_t index) {
                for (const fs::path& path : files_named_by(models[index], options)) {
                    std::error_code error;
                    const fs::path canonical = fs::canonical(path, error);
                    const std::lock_guard lock(mutex);
                    if (!error) files.insert(canonical);
                }
            });
        });
        return files;
    }

    const fs::path& out_dir_;
    const Settings& settings_;
    std::string format_;
    fs::path root_;
    std::set<fs::path> passed_over_;
    std::map<fs::path, Input> inputs_;  // by normal form
    std::optional<std::set<fs::path>> read_files_;
};

}  // namespace

BatchPlan plan_batch(const std::vector<fs::path>& inputs, const fs::path& out_dir, const Settings& settings,
                     std::string_view format) {
    if (format != "png" && format != "jpg" && format != "webp")
        fail("--format takes png|jpg|webp, not '{}'", printable(format));
    check_settings(settings);
    // A file that the settings name and that cannot be read is reported once, not for each input.
    const LoadOptions options = make_load_options(settings);
    ThreadPool(options.threads).run([&] {
        if (!options.texture.empty()) Loader{options, Assets(nullptr, {})}.require_texture(options.texture);
        make_render_options(settings);
    });
    BatchPlanner planner(out_dir, settings, format);
    for (const fs::path& input : inputs) planner.add(input);
    return planner.finish();
}

std::vector<Job> plan_batch(const std::vector<fs::path>& inputs, const fs::path& out_dir, const Settings& settings) {
    return plan_batch(inputs, out_dir, settings, "png").jobs;
}

}  // namespace rastile
