// Finds a batch's inputs, and gives each outputs that nothing else has.
#include <map>
#include <mutex>
#include <set>

#include "base/diagnostics.hpp"
#include "base/parallel.hpp"
#include "files/file_kind.hpp"
#include "files/folder_tree.hpp"
#include "files/text.hpp"
#include "job/job_outputs.hpp"
#include "job/own_picture.hpp"
#include "job/setting_values.hpp"
#include "model/readers.hpp"

namespace rastile {

using namespace detail;

namespace {

fs::path common_folder(const fs::path& a, const fs::path& b) {
    fs::path common;
    for (auto i = a.begin(), j = b.begin(); i != a.end() && j != b.end() && *i == *j; ++i, ++j) common /= *i;
    return common;
}

bool is_model(const fs::path& path) {
    // macOS leaves a "._" file of its own beside each file in an archive.
    return suffix_of(path) != nullptr && !path.filename().string().starts_with("._");
}

class BatchPlanner {
public:
    BatchPlanner(const fs::path& out_dir, const Settings& settings, std::string_view format, const fs::path& root)
        : out_dir_(out_dir),
          settings_(settings),
          options_(make_load_options(settings)),
          format_(format),
          has_fixed_root_(!root.empty()),
          root_(has_fixed_root_ ? normal_form(root) : root) {
        std::error_code error;
        if (has_fixed_root_ && !fs::is_directory(root, error)) fail("{}: the root is not a folder", root.string());
    }

    void add(const fs::path& input) {
        std::error_code error;
        if (!fs::exists(fs::symlink_status(input, error))) fail("{}: no such file or folder", input.string());
        const bool is_folder = fs::is_directory(input, error);
        const fs::path place = place_of(input), folder = is_folder ? place : place.parent_path();
        if (!has_fixed_root_) root_ = root_.empty() ? folder : common_folder(root_, folder);
        if (is_folder) return add_folder(input, place);
        inputs_[place] = {input};
        if (has_fixed_root_) add_neighbours(input.parent_path(), folder);
    }

    BatchPlan finish() {
        while (settle_names()) continue;
        plan_.passed_over.assign(passed_over_.begin(), passed_over_.end());
        for (const auto& [file, input] : inputs_) {
            if (input.role != Input::Role::neighbour) plan_.jobs.push_back(job_for(file, input));
        }
        return std::move(plan_);
    }

private:
    struct Input {
        enum class Role {
            model,
            neighbour,     ///< It is not drawn, but keeps its names.
            closed_folder  ///< Its job fails, and says why.
        };

        fs::path given;
        Role role = Role::model;
        bool keeps_extension = false;  ///< chair.obj gives chair.obj.png, because chair.png is taken.

        /// See `ModelSuffix::rank`. A file that is given by a name of no known format ranks with glTF.
        int rank() const {
            const ModelSuffix* suffix = suffix_of(given);
            const bool is_packed = to_lower(given.extension().string()) == ".gz";
            return suffix != nullptr ? std::max(suffix->rank, is_packed ? 1 : 0) : 1;
        }
    };

    /// Its normal form, spelled as below the root if that is fixed.
    fs::path place_of(const fs::path& input) const {
        if (!has_fixed_root_) return normal_form(input);
        if (const std::optional<fs::path> place = named_below(normal_form(input), root_)) return *place;
        fail("{}: it is not below the root, {}", input.string(), root_.string());
    }

    void add_folder(const fs::path& folder, const fs::path& place) {
        const FolderTree tree(folder, options_.asset_root);
        const auto add_input = [&](const fs::path& path, Input::Role role) {
            inputs_[normal_form(place / path.lexically_relative(folder))] = {path, role};
        };
        for (const fs::path& path : tree.files) {
            if (is_model(path)) add_input(path, Input::Role::model);
            if (describe_foreign_model(path)) passed_over_.insert(path);
        }
        for (const fs::path& path : tree.closed) add_input(path, Input::Role::closed_folder);
        for (const fs::path& path : tree.repeats) {
            add_warning(plan_.notes,
                        {"repeated-folder", "this link is not followed: it leads back to what is searched already",
                         path.string()});
        }
    }

    /// Names collide within a folder, so all its models count, whichever of them are given.
    void add_neighbours(const fs::path& folder, const fs::path& place) {
        if (!listed_.insert(place).second) return;
        std::error_code error, ignored;
        for (fs::directory_iterator entry(place, error), end; !error && entry != end; entry.increment(error)) {
            const fs::path name = entry->path().filename();
            if (is_model(name) && !entry->is_directory(ignored))
                inputs_.try_emplace(place / name, Input{folder / name, Input::Role::neighbour});
        }
    }

    Job job_for(const fs::path& file, const Input& input) const {
        const fs::path below = file.lexically_relative(root_);
        if (input.role == Input::Role::closed_folder) return {input.given, out_dir_ / below, settings_};
        const fs::path name = input.keeps_extension ? below : below.parent_path() / model_name(file);
        const bool has_frames = settings_.contains("turntable") || settings_.contains("fps");
        const std::string own = (out_dir_ / name).string(), plain = own + series_marks(settings_),
                          stem = plain + (has_frames ? "-{frame}" : "");
        Job job{.input = input.given,
                .output = (format_ == "webp" ? plain : stem) + "." + format_,
                .settings = settings_,
                .stem = own};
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
            if (input.role == Input::Role::closed_folder) continue;
            for (const JobOutputs& outputs : planned_outputs(job_for(file, input))) {
                for (int frame = 0; frame < outputs.frames; ++frame) {
                    for (const fs::path& output : outputs.paths(frame)) {
                        if (frame == 0 || frame + 1 == outputs.frames || is_read(output)) claims[output].insert(&input);
                    }
                }
            }
        }
        std::set<Input*> losers;
        for (const auto& [output, claimants] : claims) {
            const bool is_taken = is_read(output) || is_own_picture(output, claimants);
            if (claimants.size() == 1 && !is_taken) continue;
            const int best = (*std::ranges::min_element(claimants, {}, &Input::rank))->rank();
            const bool has_winner = !is_taken && std::ranges::count(claimants, best, &Input::rank) == 1 &&
                                    std::ranges::none_of(claimants, &Input::keeps_extension);
            if (std::ranges::all_of(claimants, &Input::keeps_extension)) {
                fail("{}: {}; write to another folder", output.string(),
                     is_taken ? "it is an input, and is not overwritten" : "two outputs have this name");
            }
            for (Input* input : claimants) {
                if (!(has_winner && input->rank() == best)) losers.insert(input);
            }
        }
        for (Input* input : losers) input->keeps_extension = true;
        return !losers.empty();
    }

    bool is_own_picture(const fs::path& output, const std::set<Input*>& claimants) const {
        return std::ranges::any_of(claimants, [&](const Input* input) {
            std::error_code error;
            return output.stem() == model_name(input->given) && fs::is_regular_file(input->given, error) &&
                   is_likely_own_picture(output, input->given, [&] { return load_scene(input->given, options_); });
        });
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
        std::set<fs::path> files;
        std::mutex mutex;
        ThreadPool(options_.threads).run([&] {
            parallel_for(models.size(), 1, [&](std::size_t index) {
                const StaleListings listings;
                for (const fs::path& path : files_named_by(models[index], options_)) {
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
    LoadOptions options_;
    std::string format_;
    bool has_fixed_root_;
    fs::path root_;
    BatchPlan plan_;
    std::set<fs::path> passed_over_, listed_;
    std::map<fs::path, Input> inputs_;  // by normal form
    std::optional<std::set<fs::path>> read_files_;
};

}  // namespace

BatchPlan plan_batch(const std::vector<fs::path>& inputs, const fs::path& out_dir, const Settings& settings,
                     std::string_view format, const fs::path& root) {
    if (format != "png" && format != "jpg" && format != "webp")
        fail("--format takes png|jpg|webp, not '{}'", printable(format));
    check_settings(settings);
    // A file that the settings name and that cannot be read is reported once, not for each input.
    const LoadOptions options = make_load_options(settings);
    ThreadPool(options.threads).run([&] {
        if (!options.texture.empty()) Loader{options, Assets(nullptr, {})}.require_texture(options.texture);
        make_render_options(settings);
    });
    const StaleListings listings;
    BatchPlanner planner(out_dir, settings, format, root);
    for (const fs::path& input : inputs) planner.add(input);
    return planner.finish();
}

BatchPlan plan_batch(const std::vector<fs::path>& inputs, const fs::path& out_dir, const Settings& settings,
                     std::string_view format) {
    return plan_batch(inputs, out_dir, settings, format, {});
}

std::vector<Job> plan_batch(const std::vector<fs::path>& inputs, const fs::path& out_dir, const Settings& settings) {
    return plan_batch(inputs, out_dir, settings, "png").jobs;
}

}  // namespace rastile
