// While a batch runs, its lines are appended to the old ones, and the last to list a file is the one that wrote it.
// Finishing leaves one line for each input. Those that the manifest does not show go to a hidden file beside it.
#include <set>

#include "base/fail.hpp"
#include "files/text.hpp"
#include "job/batch/fingerprint.hpp"
#include "job/batch/manifest_line.hpp"
#include "job/job_outputs.hpp"
#include "job/own_picture.hpp"

namespace rastile {

using namespace detail;

namespace {

/// A thread that opens two manifests of one folder shares the lock, or it would wait for itself.
std::shared_ptr<platform::FolderLock> lock_folder(const fs::path& folder) {
    thread_local std::map<fs::path, std::weak_ptr<platform::FolderLock>> held;
    std::erase_if(held, [](const auto& entry) { return entry.second.expired(); });
    std::weak_ptr<platform::FolderLock>& known = held[fs::canonical(folder)];
    std::shared_ptr<platform::FolderLock> lock = known.lock();
    if (!lock) known = lock = std::make_shared<platform::FolderLock>(folder);
    return lock;
}

}  // namespace

class Manifest::Implementation {
public:
    Implementation(const fs::path& path, const fs::path& out_dir, Resume::Skip skip)
        : skip_(skip),
          out_dir_(place_of(out_dir)),
          shown_(path.empty() ? out_dir / usual_name : path),
          hidden_(out_dir / hidden_name) {
        create_folder(out_dir);
        lock_ = lock_folder(out_dir / ".");
        if (is_stream(shown_)) stream_.emplace(std::exchange(shown_, {}));
        read({hidden_, out_dir / usual_name, shown_});
        earlier_count_ = entries_.size();
        // What goes down a stream cannot be read back, so a batch that may be resumed keeps a copy.
        remembers_ = !stream_ || skip != Resume::Skip::nothing || earlier_count_ > 0;
        if (remembers_) open_log(stream_ ? hidden_ : shown_);
    }

    void expect(const std::vector<Job>& jobs) {
        for (const Job& job : jobs) expected_.insert(place_of(job.input).string());
    }

    std::string earlier(const Job& job) const {
        const Entry* found = earlier_writer(job);
        if (found == nullptr) return "";
        const bool is_giving_it_up = found->input != place_of(job.input) && expected_.contains(found->input.string());
        return is_giving_it_up ? "" : found->text;
    }

    void add(const std::string& text) {
        if (!append(text)) fail("this is not a line of a manifest: {}", printable(text));
        for (std::optional<LogFile>* log : {&stream_, &log_}) {
            if (*log) (*log)->write(text + '\n');
        }
    }

    std::vector<fs::path> prune() {
        remembers_ = true;
        std::vector<fs::path> deleted;
        for (const auto& [file, written] : last_writers()) {
            if (!written.entry->input_is_gone() || !written.entry->input_is_placed || !is_as_written(file, written))
                continue;
            std::error_code error;
            if (!fs::remove(file, error)) fail("{}: cannot delete it: {}", file, error.message());
            remove_empty_folders(deleted.emplace_back(file).parent_path());
        }
        return deleted;
    }

    void finish() {
        std::string shown, hidden;
        for (const auto& [entry, text] : compacted()) {
            // A run over part of a library must not make the next one draw the rest again.
            const bool is_shown = is_new(*entry) || (skip_ == Resume::Skip::unchanged && !entry->input_is_gone());
            (is_shown && !stream_ ? shown : hidden) += text + '\n';
        }
        std::error_code ignored;
        if (remembers_ && !hidden.empty()) write_file(hidden_, hidden);
        if (!stream_) write_file(shown_, shown);
        if (hidden.empty()) fs::remove(hidden_, ignored);
        lock_.reset();
    }

private:
    static constexpr const char *usual_name = "manifest.jsonl", *hidden_name = ".manifest.jsonl";

    struct Entry : PlacedLine {
        std::string text;
    };
    struct Written {
        const Entry* entry;
        std::string digest;
    };

    static fs::path place_of(const fs::path& name) { return PlacedLine::place_of(ManifestLine::stored(name)); }
    bool is_new(const Entry& entry) const {
        return static_cast<std::size_t>(&entry - entries_.data()) >= earlier_count_;
    }

    bool append(std::string_view text) {
        std::optional<ManifestLine> line = ManifestLine::parse(text);
        if (line) entries_.push_back({{std::move(*line), out_dir_}, std::string(text)});
        return line.has_value();
    }

    /// The oldest file comes first.
    void read(std::initializer_list<fs::path> names) {
        std::set<std::pair<fs::file_time_type, fs::path>> files;
        for (const fs::path& name : names) {
            std::error_code error;
            if (fs::is_regular_file(name, error)) files.emplace(fs::last_write_time(name, error), name);
        }
        for (const auto& [time, name] : files) {
            const std::string content = read_file(name);
            for (const std::string_view text : split(content, '\n')) append(text);
            if (!content.empty() && !content.ends_with('\n')) cut_short_.insert(name);
        }
        for (const auto& [file, written] : last_writers()) earlier_by_file_[file] = written.entry - entries_.data();
    }

    void open_log(const fs::path& path) {
        log_.emplace(path, true);
        if (cut_short_.contains(path)) log_->write("\n");
    }

    const Entry* earlier_writer(const Job& job) const try {
        if (earlier_by_file_.empty()) return nullptr;
        const std::vector<JobOutputs> series = planned_outputs(job);
        const JobOutputs& outputs = series.front();
        std::vector<fs::path> files = outputs.paths(outputs.frames - 1);
        std::ranges::copy(outputs.paths(0), std::back_inserter(files));  // it may have had fewer frames
        files.push_back(job.output);
        for (const fs::path& file : files) {
            if (const auto found = earlier_by_file_.find(place_of(file).string()); found != earlier_by_file_.end())
                return &entries_[found->second];
        }
        return nullptr;
    } catch (const Error&) {
        return nullptr;  // the job will report it
    }

    std::map<std::string, Written> last_writers() const {
        std::map<std::string, Written> writers;
        for (const Entry& entry : entries_) {
            for (const auto& [file, digest] : entry.files()) writers[file.string()] = {&entry, digest};
        }
        return writers;
    }

    bool is_as_written(const fs::path& file, const Written& written) const {
        std::error_code error;
        if (!fs::is_regular_file(fs::symlink_status(file, error)) || !is_inside(file, out_dir_)) return false;
        if (!written.digest.empty() && digest_of_file(file) != written.digest) return false;
        // Release 1.1 kept no digests, and --skip-existing lists whatever it finds.
        const bool is_vouched_for = !written.digest.empty() && !written.entry->line.fingerprint.empty();
        return is_vouched_for || file != written.entry->output || may_be_a_render(file);
    }

    /// Goes up to the first folder that holds anything.
    void remove_empty_folders(fs::path folder) const {
        std::error_code error;
        while (folder != out_dir_ && is_named_below(folder, out_dir_) && !fs::is_symlink(folder, error) &&
               fs::remove(folder, error))
            folder = folder.parent_path();
    }

    /// For the last line of each input that still has a file from an earlier run: those that are not its `outputs`.
    std::map<const Entry*, ManifestLine::Files> left_over() const {
        std::map<std::string, const Entry*> last_of_input;
        for (const Entry& entry : entries_) last_of_input[entry.input.string()] = &entry;
        std::map<const Entry*, ManifestLine::Files> lists;
        for (const auto& [file, written] : last_writers()) {
            std::error_code error;
            if (is_new(*written.entry) || !fs::exists(file, error)) continue;
            const Entry* last = last_of_input.at(written.entry->input.string());
            ManifestLine::Files& files = lists[last];
            const std::string name = fs::path(file).lexically_relative(last->output.parent_path()).string();
            const bool is_implied = last->line.outputs.empty() && !last->line.has_failed() && file == last->output;
            if (!is_implied && !last->line.outputs.contains(name)) files[name] = written.digest;
        }
        return lists;
    }

    /// This run's lines, and the last of each other input that still has a file.
    std::vector<std::pair<const Entry*, std::string>> compacted() const {
        const std::map<const Entry*, ManifestLine::Files> lists = left_over();
        std::vector<std::pair<const Entry*, std::string>> lines;
        for (const Entry& entry : entries_) {
            const auto files = lists.find(&entry);
            if (files == lists.end() && !is_new(entry)) continue;
            std::string& text = lines.emplace_back(&entry, entry.text).second;
            if (files == lists.end() || files->second == entry.line.earlier_outputs) continue;
            ManifestLine line = entry.line;
            line.earlier_outputs = files->second;
            text = line.text();
        }
        return lines;
    }

    Resume::Skip skip_;
    fs::path out_dir_, shown_, hidden_;
    std::shared_ptr<platform::FolderLock> lock_;
    std::optional<LogFile> stream_, log_;
    bool remembers_ = false;
    std::set<fs::path> cut_short_;  // files whose last line a kill left open
    std::vector<Entry> entries_;
    std::size_t earlier_count_ = 0;
    std::map<std::string, std::size_t> earlier_by_file_;
    std::set<std::string> expected_;
};

Manifest::Manifest(const fs::path& path, const fs::path& out_dir, Resume::Skip skip)
    : implementation_(std::make_unique<Implementation>(path, out_dir, skip)) {}
Manifest::~Manifest() = default;

void Manifest::expect(const std::vector<Job>& jobs) { implementation_->expect(jobs); }
std::string Manifest::earlier(const Job& job) const { return implementation_->earlier(job); }
void Manifest::add(const std::string& line) { implementation_->add(line); }
std::vector<fs::path> Manifest::prune() { return implementation_->prune(); }
void Manifest::finish() { implementation_->finish(); }

}  // namespace rastile
