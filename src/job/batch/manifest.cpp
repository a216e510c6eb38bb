// While a batch runs, its lines are appended to the old ones, and the last to list a file is the one that wrote it.
// Finishing leaves one line for each input. Those that the manifest does not show go to a hidden file beside it.
// A job also puts its line in a journal before it writes, for the case that it never comes back.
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
          hidden_(out_dir / hidden_name),
          journal_(out_dir / journal_name) {
        create_folder(out_dir);
        lock_ = lock_folder(out_dir / ".");
        if (is_stream(shown_)) stream_.emplace(std::exchange(shown_, {}));
        read({hidden_, out_dir / usual_name, shown_});
        earlier_count_ = entries_.size();
        recover();
        for (const auto& [key, written] : last_writers()) earlier_by_file_[key] = written.entry - entries_.data();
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

    fs::path journal() const { return remembers_ ? journal_ : fs::path(); }

    void add(const std::string& text) {
        if (!append(text)) fail("this is not a line of a manifest: {}", printable(text));
        for (std::optional<LogFile>* log : {&stream_, &log_}) {
            if (*log) (*log)->write(text + '\n');
        }
    }

    std::vector<fs::path> prune() {
        remembers_ = true;
        recover();
        const std::map<std::string, const Entry*> last_of_input = last_lines();
        std::vector<fs::path> deleted;
        for (const auto& [key, written] : last_writers()) {
            const fs::path& file = written.file;
            const Entry& last = *last_of_input.at(written.entry->input.string());
            const bool is_orphan = written.entry->input_is_gone() && written.entry->input_is_placed;
            if (!(is_orphan || is_given_up(written, last)) || !is_as_written(file, written)) continue;
            std::error_code error;
            if (!fs::remove(file, error)) fail("{}: cannot delete it: {}", file.string(), error.message());
            remove_empty_folders(deleted.emplace_back(file).parent_path());
        }
        return deleted;
    }

    void finish() {
        recover();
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
        fs::remove(journal_, ignored);
        lock_.reset();
    }

private:
    static constexpr const char *usual_name = "manifest.jsonl", *hidden_name = ".manifest.jsonl",
                                *journal_name = ".journal.jsonl";

    struct Entry : PlacedLine {
        std::string text;
    };
    struct Written : PlacedLine::Listed {
        const Entry* entry;
        fs::path file;
    };
    using Writers = std::map<std::string, Written>;  // by `NameKeys`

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
    }

    /// Adds, as earlier lines, those of the journal's files that were written and never reported.
    void recover() {
        std::error_code error;
        if (!fs::is_regular_file(journal_, error)) return;
        const std::string content = read_file(journal_);
        const Writers known = last_writers();
        std::vector<Entry> found;
        for (const std::string_view text : split(content, '\n')) {
            std::optional<ManifestLine> line = ManifestLine::parse(text);
            if (!line) continue;
            Entry entry{{std::move(*line), out_dir_}, ""};
            const auto file_of = [&](const auto& output) {
                return (entry.output.parent_path() / output.first).lexically_normal();
            };
            const auto is_known = [&](const auto& output) {
                const auto writer = known.find(key_of_(file_of(output)).string());
                return writer != known.end() && writer->second.digest == output.second;
            };
            const auto is_unwritten = [&](const auto& output) {
                return digest_of_file(file_of(output)) != output.second;
            };
            if (std::ranges::all_of(entry.line.outputs, is_known)) continue;
            if (std::erase_if(entry.line.outputs, is_unwritten) > 0) entry.line.fingerprint.clear();
            if (std::ranges::all_of(entry.line.outputs, is_known)) continue;
            entry.text = entry.line.text();
            found.push_back(std::move(entry));
        }
        entries_.insert(entries_.begin() + static_cast<std::ptrdiff_t>(earlier_count_), found.begin(), found.end());
        earlier_count_ += found.size();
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
            if (const auto found = earlier_by_file_.find(key_of_(place_of(file)).string());
                found != earlier_by_file_.end())
                return &entries_[found->second];
        }
        return nullptr;
    } catch (const Error&) {
        return nullptr;  // the job will report it
    }

    Writers last_writers() const {
        Writers writers;
        for (const Entry& entry : entries_) {
            for (const auto& [file, listed] : entry.files()) writers[key_of_(file).string()] = {listed, &entry, file};
        }
        return writers;
    }

    /// By input.
    std::map<std::string, const Entry*> last_lines() const {
        std::map<std::string, const Entry*> lines;
        for (const Entry& entry : entries_) lines[entry.input.string()] = &entry;
        return lines;
    }

    /// Whether this run would have listed the file, if its model still had that variant or frame.
    bool is_given_up(const Written& written, const Entry& last) const {
        return is_new(last) && written.entry != &last && !written.naming.empty() && written.naming == last.line.naming;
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
    std::map<const Entry*, ManifestLine> left_over() const {
        const std::map<std::string, const Entry*> last_of_input = last_lines();
        std::map<const Entry*, ManifestLine> lists;
        for (const auto& [key, written] : last_writers()) {
            std::error_code error;
            if (is_new(*written.entry) || !fs::exists(written.file, error)) continue;
            const Entry* last = last_of_input.at(written.entry->input.string());
            ManifestLine& files = lists[last];
            const std::string name = written.file.lexically_relative(last->output.parent_path()).string();
            const bool is_implied =
                last->line.outputs.empty() && !last->line.has_failed() && written.file == last->output;
            if (is_implied || last->line.outputs.contains(name)) continue;
            files.earlier_outputs[name] = written.digest;
            if (!written.naming.empty()) files.earlier_namings[name] = written.naming;
        }
        return lists;
    }

    /// This run's lines, and the last of each other input that still has a file.
    std::vector<std::pair<const Entry*, std::string>> compacted() const {
        const std::map<const Entry*, ManifestLine> lists = left_over();
        std::vector<std::pair<const Entry*, std::string>> lines;
        for (const Entry& entry : entries_) {
            const auto files = lists.find(&entry);
            if (files == lists.end() && !is_new(entry)) continue;
            std::string& text = lines.emplace_back(&entry, entry.text).second;
            if (files == lists.end() || files->second.earlier_outputs == entry.line.earlier_outputs) continue;
            ManifestLine line = entry.line;
            line.earlier_outputs = files->second.earlier_outputs;
            line.earlier_namings = files->second.earlier_namings;
            text = line.text();
        }
        return lines;
    }

    Resume::Skip skip_;
    fs::path out_dir_, shown_, hidden_, journal_;
    mutable NameKeys key_of_;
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
fs::path Manifest::journal() const { return implementation_->journal(); }
void Manifest::add(const std::string& line) { implementation_->add(line); }
std::vector<fs::path> Manifest::prune() { return implementation_->prune(); }
void Manifest::finish() { implementation_->finish(); }

}  // namespace rastile
