#include "files/files.hpp"

#include <algorithm>
#include <cerrno>
#include <utility>

#include "base/buffer.hpp"
#include "base/fail.hpp"
#include "rastile/limits.hpp"

namespace rastile::detail {
namespace {

[[noreturn]] void fail_on(std::string_view action, const fs::path& path, int error) {
    fail("{}: cannot {}: {}", path.string(), action, std::generic_category().message(error));
}

/// A file that is mounted by itself keeps its name, and may lie in a folder that takes no new ones.
bool forbids_replacing(int error) { return error == EBUSY || error == EROFS || error == EACCES || error == EPERM; }

std::optional<int> descriptor_of(const fs::path& path) {
    return path == "-" ? platform::standard_output : platform::descriptor_named(path);
}

}  // namespace

InputFile::InputFile(const fs::path& path, bool may_be_pipe)
    : name_(path == "-" && may_be_pipe ? "standard input" : path) {
    const int error = name_ != path ? file_.duplicate(platform::standard_input) : file_.open_to_read(path, may_be_pipe);
    if (error == EISDIR) fail("{}: it is a folder, not a file", name());
    if (error == ENODEV) fail("{}: it is not a regular file", name());
    if (error != 0) fail_on("read it", name_, error);
}

std::size_t InputFile::read(char* to, std::size_t count) {
    if (const int error = file_.read(to, count)) fail_on("read it", name_, error);
    return count;
}

std::string read_file(const fs::path& path) {
    InputFile file(path);
    const auto check = [&](std::uint64_t size) {
        if (size > limits::file_bytes) fail("{}: it is past the limit of {} bytes", file.name(), limits::file_bytes);
    };
    check(file.size());
    std::string bytes;
    bytes.reserve(file.size() + 1);
    prefer_huge_pages(bytes.data(), file.size());
    // One byte more than its size shows where the file ends, even if it has grown.
    for (std::size_t wanted = file.size() + 1;; wanted = bytes.size()) {
        const std::size_t start = bytes.size();
        bytes.resize(start + wanted);
        bytes.resize(start + file.read(&bytes[start], wanted));
        check(bytes.size());
        if (bytes.size() < start + wanted) return bytes;
    }
}

bool is_stream(const fs::path& path) {
    std::error_code ignored;
    const fs::file_status status = fs::status(path, ignored);
    return descriptor_of(path) || (fs::exists(status) && !fs::is_regular_file(status));
}

LogFile::LogFile(const fs::path& path, bool appends) : name_(path == "-" ? "standard output" : path) {
    const std::optional<int> descriptor = descriptor_of(path);
    if (const int error = descriptor ? file_.duplicate(*descriptor) : file_.open_to_write(path, appends))
        fail_on("write it", name_, error);
}

void LogFile::write(std::string_view bytes) const {
    if (bytes.find('\0') != std::string_view::npos && file_.is_terminal())
        fail("{}: it is a terminal, which cannot show these bytes; redirect it to a file or a pipe", name_.string());
    if (const int error = file_.write(bytes)) fail_on("write it", name_, error);
}

StagedFile::StagedFile(const fs::path& path, std::string_view bytes) : bytes_(bytes) {
    if (is_stream(path)) {
        LogFile(path).write(bytes);
        return;
    }
    std::error_code ignored;
    const bool exists = fs::exists(path, ignored);
    replaced_ = exists ? resolved(path) : path;  // through a symbolic link, not over it
    int error = file_.open_to_replace(replaced_);
    is_staged_ = !(exists && forbids_replacing(error));
    if (error == 0) error = file_.write(bytes);
    if (error != 0 && is_staged_) fail_on("write it", path, error);
}

void StagedFile::commit() {
    if (replaced_.empty()) return;
    int error = is_staged_ ? file_.publish(replaced_) : 0;
    if (!is_staged_ || forbids_replacing(error)) error = platform::File().overwrite(replaced_, bytes_);
    if (error != 0) fail_on("write it", replaced_, error);
}

void write_file(const fs::path& path, std::string_view bytes) { StagedFile(path, bytes).commit(); }

void create_folder(const fs::path& path) {
    std::error_code error;
    if (!path.empty()) fs::create_directories(path, error);
    if (error) fail_on("create the folder", path, error.value());
}

void check_name(const fs::path& path) {
    std::error_code error;
    if (!fs::exists(path, error) && error == std::errc::filename_too_long) fail_on("write it", path, error.value());
}

}  // namespace rastile::detail
