// One job of a batch, and the manifest that remembers it.
#include <libdeflate.h>

#include <map>
#include <nlohmann/json.hpp>

#include "base/fail.hpp"
#include "base/standard_floats.hpp"
#include "files/text.hpp"
#include "job/job_outputs.hpp"
#include "model/loader.hpp"

namespace rastile {

using namespace detail;

namespace {

using Line = nlohmann::ordered_json;
using Skip = Resume::Skip;

/// A batch writes only what it planned, and only below its own folder.
constexpr auto settings_that_change_outputs =
    std::to_array<std::string_view>({"turntable", "fps", "no-color", "depth", "normals", "object-ids", "triangle-ids"});

bool all_outputs_exist(const Job& job, const Line& earlier) {
    // How many frames an animation has is known only from having drawn it.
    const JobOutputs outputs(job, job.settings, earlier.value("frames", 1));
    if (job.settings.contains("fps") && !job.settings.contains("turntable") && !outputs.is_animated &&
        !earlier.contains("frames"))
        return false;
    for (int frame = 0; frame < outputs.frames; ++frame) {
        if (!std::ranges::all_of(outputs.paths(frame), is_complete_output)) return false;
    }
    return true;
}

/// Its length and two checksums. Neither its name nor its time counts, so a library may be moved or checked out anew.
std::string describe_content(const fs::path& path) try {
    InputFile file(path);
    std::string block(std::min<std::size_t>(file.size() + 1, 1 << 18), '\0');
    std::uint32_t crc = 0, adler = 1;
    while (const std::size_t count = file.read(block.data(), block.size())) {
        crc = libdeflate_crc32(crc, block.data(), count);
        adler = libdeflate_adler32(adler, block.data(), count);
    }
    return fmt::format("{} {} {}", file.size(), crc, adler);
} catch (const Error&) {
    return "unreadable";
}

/// Changes with whatever can change the job's outputs.
std::string fingerprint(const Job& job) {
    std::string text(version());
    for (const SettingInfo& info : render_settings()) {
        const auto setting = job.settings.find(std::string(info.name));
        if (setting == job.settings.end() || info.group == "Machine") continue;
        const bool is_output = info.group == "Data" && info.value == "FILE";
        text += fmt::format("\n{}={}", info.name, is_output ? "" : setting->second);
    }
    for (const fs::path& path : files_read_by(job.settings)) text += "\n" + describe_content(path);
    for (const fs::path& path : files_named_by(job.input, make_load_options(job.settings)))
        text += "\n" + describe_content(path);
    return fmt::format("{:08x}{:08x}", libdeflate_crc32(0, text.data(), text.size()),
                       libdeflate_adler32(1, text.data(), text.size()));
}

Line parse_line(std::string_view text) {
    Line line = Line::parse(text, nullptr, false);
    const bool is_record = line.is_object() && line.contains("input") && line["input"].is_string() &&
                           line.contains("output") && line["output"].is_string();
    return is_record ? line : Line::object();
}

std::string dump(const Line& line) { return line.dump(-1, ' ', false, Line::error_handler_t::replace); }

Line start_line(const Job& job, std::string_view status) {
    return {{"input", job.input.string()}, {"output", job.output.string()}, {"status", status}};
}

Line texts_of(const std::vector<Warning>& warnings) {
    Line texts = Line::array();
    for (const Warning& warning : warnings) texts.push_back(warning.text());
    return texts;
}

BatchRecord skip_or_run(const Job& job, const Resume& resume, Renderer* renderer) {
    const Line earlier = parse_line(resume.earlier);
    const bool may_skip = resume.skip != Skip::nothing && all_outputs_exist(job, earlier);
    // Taken first, so that a file that changes meanwhile is drawn again next time.
    const std::string current = may_skip && resume.skip == Skip::existing ? "" : fingerprint(job);
    if (may_skip && (resume.skip == Skip::existing || earlier.value("fingerprint", "") == current)) {
        Line line = start_line(job, "skipped");
        for (const char* key : {"warnings", "notes"}) line[key] = earlier.value(key, Line::array());
        line["seconds"] = 0.0;
        for (const char* key : {"frames", "fingerprint"}) {
            if (earlier.contains(key)) line[key] = earlier[key];
        }
        return {BatchRecord::Status::skipped, {}, dump(line)};
    }
    create_folder(job.output.parent_path());
    int frames = 1;
    const JobResult result =
        run_job_without(settings_that_change_outputs, job, renderer, [&](int /*done*/, int total) { frames = total; });
    Line line = start_line(job, "ok");
    line["warnings"] = texts_of(result.warnings);
    line["notes"] = texts_of(result.notes);
    line["seconds"] = std::round(result.total_ms) / 1000;
    if (job.settings.contains("fps")) line["frames"] = frames;
    line["fingerprint"] = current;
    return {BatchRecord::Status::ok, {}, dump(line)};
}

}  // namespace

BatchRecord failed_batch_job(const Job& job, const std::string& error) {
    Line line = start_line(job, "failed");
    line.update({{"error", error}, {"warnings", Line::array()}, {"notes", Line::array()}, {"seconds", 0.0}});
    return {BatchRecord::Status::failed, error, dump(line)};
}

BatchRecord run_batch_job(const Job& job, const Resume& resume, Renderer* renderer) {
    const StandardFloats floats;
    try {
        return skip_or_run(job, resume, renderer);
    } catch (const std::bad_alloc&) {
        return failed_batch_job(job, job.input.string() + ": out of memory");
    } catch (const std::exception& error) {
        return failed_batch_job(job, error.what());
    }
}

BatchRecord run_batch_job(const Job& job, bool skip_existing, Renderer* renderer) {
    return run_batch_job(job, Resume{skip_existing ? Skip::existing : Skip::nothing}, renderer);
}

/// New lines are appended to the old ones, and of two for one output, the later counts.
class Manifest::Implementation {
public:
    Implementation(const fs::path& path, const fs::path& out_dir, Skip skip) : skip_(skip) {
        create_folder(out_dir);
        stored_ = path.empty() ? out_dir / "manifest.jsonl" : path;
        std::error_code error;
        if (is_stream(stored_)) {
            // What goes down a stream cannot be read back, so a resumed batch keeps a copy.
            stream_.emplace(stored_);
            stored_ = skip != Skip::nothing ? out_dir / ".manifest.jsonl" : "";
        }
        if (stored_.empty()) return;
        const std::string old = skip != Skip::nothing && fs::is_regular_file(stored_, error) ? read_file(stored_) : "";
        for (const std::string_view text : split(old, '\n')) {
            if (const Line line = parse_line(text); !line.empty()) earlier_[key_of(line["output"])] = text;
        }
        file_.emplace(stored_, skip != Skip::nothing);
        if (!old.empty() && !old.ends_with('\n')) file_->write("\n");
    }

    std::string earlier(const Job& job) const {
        const auto found = earlier_.find(key_of(parse_line(dump(start_line(job, "")))["output"]));
        return found != earlier_.end() ? found->second : "";
    }

    void add(const std::string& text) {
        const Line line = parse_line(text);
        if (line.empty()) fail("this is not a line of a manifest: {}", printable(text));
        replaced_.insert(key_of(line["output"]));
        added_ += text + '\n';
        for (std::optional<LogFile>* log : {&stream_, &file_}) {
            if (*log) (*log)->write(text + '\n');
        }
    }

    void finish() {
        if (earlier_.empty()) return;
        // A run over part of a library must not make the next one draw the rest again.
        std::string kept;
        for (const auto& [key, text] : earlier_) {
            std::error_code error;
            if (skip_ == Skip::unchanged && !replaced_.contains(key) &&
                fs::exists(parse_line(text).value("input", ""), error))
                kept += text + '\n';
        }
        write_file(stored_, kept + added_);
    }

private:
    static fs::path key_of(const Line& output) {
        return fs::absolute("." / fs::path(output.get<std::string>())).lexically_normal();
    }

    Skip skip_;
    fs::path stored_;
    std::optional<LogFile> stream_, file_;
    std::map<fs::path, std::string> earlier_;
    std::set<fs::path> replaced_;
    std::string added_;
};

Manifest::Manifest(const fs::path& path, const fs::path& out_dir, Skip skip)
    : implementation_(std::make_unique<Implementation>(path, out_dir, skip)) {}
Manifest::~Manifest() = default;

std::string Manifest::earlier(const Job& job) const { return implementation_->earlier(job); }
void Manifest::add(const std::string& line) { implementation_->add(line); }
void Manifest::finish() { implementation_->finish(); }

}  // namespace rastile
