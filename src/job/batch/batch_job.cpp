// One job of a batch: whether it may be skipped, whether it may write, and its record.
#include "base/error_message.hpp"
#include "base/fail.hpp"
#include "base/standard_floats.hpp"
#include "files/folder_tree.hpp"
#include "files/pending_files.hpp"
#include "job/batch/fingerprint.hpp"
#include "job/batch/manifest_line.hpp"
#include "job/job_outputs.hpp"
#include "model/loader.hpp"
#include "rastile/limits.hpp"

namespace rastile {

using namespace detail;

namespace {

/// A batch writes only what it planned, and only below its own folder.
constexpr auto settings_that_change_outputs =
    std::to_array<std::string_view>({"turntable", "fps", "views", "each-variant", "no-color", "depth", "normals",
                                     "object-ids", "triangle-ids", "barycentrics"});

std::vector<std::string> texts_of(const std::vector<Warning>& warnings) {
    std::vector<std::string> texts(warnings.size());
    std::ranges::transform(warnings, texts.begin(), &Warning::text);
    return texts;
}

/// The same for runs whose outputs can differ only by the model's own variants and frames. Empty if they cannot.
std::string naming_of(const Job& job) {
    if (!job.settings.contains("each-variant") && !job.settings.contains("fps")) return "";
    std::string text = job.output.lexically_normal().string();
    for (const std::string_view name : settings_that_change_outputs) {
        const auto setting = job.settings.find(std::string(name));
        text += '\n' + (setting != job.settings.end() ? fs::path(setting->second).filename().string() : "");
    }
    return digest_of_bytes(text);
}

void check_batch_input(const Job& job) {
    check_stays_in_root(job.input, make_load_options(job.settings));
    std::error_code error;
    const fs::file_status status = fs::status(job.input, error);
    if (fs::is_directory(status)) check_can_list(job.input);
    // Nobody may ever write to a named pipe.
    if (fs::is_fifo(status) && !platform::descriptor_named(job.input))
        fail("{}: it is a pipe, not a regular file", job.input.string());
}

class BatchJob {
public:
    BatchJob(const Job& job, const Resume& resume)
        : job_(job),
          skip_(resume.skip),
          earlier_(ManifestLine::parse(resume.earlier)),
          journal_(resume.journal),
          line_(ManifestLine::of(job, "ok")) {
        line_.naming = naming_of(job);
    }

    BatchRecord skip_or_run(Renderer* renderer) {
        check_batch_input(job_);
        const Claim claim = find_claim();
        if (skip_ == Resume::Skip::existing && claim != Claim::another && is_complete()) return skipped();
        // Taken first, so that a file that changes meanwhile is drawn again next time.
        line_.fingerprint = fingerprint(job_);
        const bool is_same_job = earlier_ && earlier_->fingerprint == line_.fingerprint;
        if (claim == Claim::another && !is_same_job)
            fail("{}: {} is the output of {}, and is kept; give --root, so that each has its own, or delete it",
                 job_.input.string(), job_.output.string(), earlier_->input);
        if (skip_ != Resume::Skip::nothing && is_same_job && is_as_described()) return skipped();
        return run(renderer, claim);
    }

private:
    /// Whose files the outputs' names hold.
    enum class Claim { own, another, unknown };

    Claim find_claim() const {
        if (!earlier_) return Claim::unknown;
        if (earlier_->input == line_.input && earlier_->directory == line_.directory) return Claim::own;
        const PlacedLine earlier(*earlier_, normal_form(ManifestLine::stored(job_.output.parent_path())));
        if (earlier.input_is_gone() || is_same_file(earlier.input, job_.input)) return Claim::own;
        // The same name from another directory is likely to be another checkout of one library.
        if (earlier_->input == line_.input) return Claim::unknown;
        NameKeys key_of;
        std::map<fs::path, std::string> listed;
        for (const auto& [file, record] : earlier.files()) listed[key_of(file)] = record.digest;
        const bool is_still_there = std::ranges::any_of(planned_files(), [&](const fs::path& file) {
            const auto entry = listed.find(key_of(normal_form(file)));
            const std::optional<std::string> digest = entry != listed.end() ? digest_of_file(file) : std::nullopt;
            return digest && (entry->second.empty() || entry->second == digest);
        });
        return is_still_there ? Claim::another : Claim::unknown;
    }

    /// How many frames an animation has is known only from having drawn it.
    std::optional<int> earlier_frames() const { return earlier_ ? earlier_->frames : std::nullopt; }

    const std::vector<fs::path>& planned_files() const {
        if (!planned_.empty()) return planned_;
        for (const JobOutputs& outputs :
             planned_outputs(job_, std::clamp(earlier_frames().value_or(1), 1, limits::frames))) {
            for (int frame = 0; frame < outputs.frames; ++frame)
                std::ranges::copy(outputs.paths(frame), std::back_inserter(planned_));
        }
        return planned_;
    }

    bool is_complete() const {
        const bool plays = job_.settings.contains("fps") && !job_.settings.contains("turntable");
        if (plays && !earlier_frames() && !JobOutputs(job_, job_.settings).is_animated) return false;
        return std::ranges::all_of(planned_files(), is_complete_output);
    }

    /// Records the outputs as they are. Returns whether they are, byte for byte, those of the earlier line.
    bool is_as_described() {
        for (const fs::path& file : planned_files())
            line_.outputs[line_.name_of(file)] = digest_of_file(file).value_or("");
        return earlier_ && !line_.outputs.empty() && line_.outputs == earlier_->outputs;
    }

    BatchRecord skipped() {
        line_.status = "skipped";
        for (const fs::path& file : planned_files()) platform::File::reclaim(file);
        // A fingerprint vouches only for the bytes that it was recorded with.
        if (line_.fingerprint.empty() && is_as_described()) line_.fingerprint = earlier_->fingerprint;
        if (earlier_) std::tie(line_.warnings, line_.notes) = std::tie(earlier_->warnings, earlier_->notes);
        line_.frames = earlier_frames();
        return {BatchRecord::Status::skipped, {}, line_.text()};
    }

    BatchRecord run(Renderer* renderer, Claim claim) {
        create_folder(job_.output.parent_path());
        line_.outputs.clear();
        const auto count_frames = [&](int done, int total) {
            if (done == total && job_.settings.contains("fps"))
                line_.frames = total / static_cast<int>(planned_outputs(job_).size());
        };
        PendingFiles files;
        const auto take = [&](const fs::path& file, std::string bytes) {
            const std::string& digest = line_.outputs[line_.name_of(file)] = digest_of_bytes(bytes);
            if (claim == Claim::unknown && line_.replaced.empty() && digest_of_file(file).value_or(digest) != digest)
                line_.replaced = ManifestLine::stored(file);
            files.add(file, std::move(bytes));
        };
        const JobResult result = run_controlled_job(job_, renderer,
                                                    {.ignored_scene_settings = settings_that_change_outputs,
                                                     .progress = count_frames,
                                                     .take_file = take,
                                                     .notes_unknown_names = true});
        line_.warnings = texts_of(result.warnings);
        line_.notes = texts_of(result.notes);
        line_.seconds = std::round(result.total_ms) / 1000;
        const std::string text = line_.text();
        // The line starts afresh, since a kill may have cut the last one short.
        if (!journal_.empty()) LogFile(journal_, true).write('\n' + text);
        files.commit();
        return {BatchRecord::Status::ok, {}, text};
    }

    const Job& job_;
    Resume::Skip skip_;
    std::optional<ManifestLine> earlier_;
    fs::path journal_;
    ManifestLine line_;
    mutable std::vector<fs::path> planned_;
};

}  // namespace

BatchRecord failed_batch_job(const Job& job, const std::string& error) {
    ManifestLine line = ManifestLine::of(job, "failed");
    line.error = error;
    return {BatchRecord::Status::failed, error, line.text()};
}

BatchRecord run_batch_job(const Job& job, const Resume& resume, Renderer* renderer) {
    const StandardFloats floats;
    const StaleListings listings;
    try {
        return BatchJob(job, resume).skip_or_run(renderer);
    } catch (const std::exception& error) {
        const std::string name = job.input.string(), message = message_of(error);
        return failed_batch_job(job, message.find(name) == std::string::npos ? name + ": " + message : message);
    }
}

BatchRecord run_batch_job(const Job& job, bool skip_existing, Renderer* renderer) {
    return run_batch_job(job, Resume{skip_existing ? Resume::Skip::existing : Resume::Skip::nothing}, renderer);
}

}  // namespace rastile
