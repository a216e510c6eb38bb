#include "files/files.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <utility>

#include "rastile/limits.hpp"
#include "base/fail.hpp"

namespace rastile::detail {
namespace {

[[noreturn]] void fail_on(std::string_view action, const fs::path& path, int error) {
    fail("{}: cannot {}: {}", path.string(), action, std::generic_category().message(error));
}

/// Returns 0, or the error.
int write_all(int descriptor, std::string_view bytes) {
    while (!bytes.empty()) {
        const ssize_t written = write(descriptor, bytes.data(), bytes.size());
        if (written < 0 && errno != EINTR) return errno;
        bytes.remove_prefix(std::max<ssize_t>(written, 0));
    }
    return 0;
}

int write_and_close(int descriptor, std::string_view bytes) {
    if (descriptor < 0) return errno;
    const int error = write_all(descriptor, bytes);
    return close(descriptor) != 0 && error == 0 ? errno : error;
}

fs::path resolved(const fs::path& path) {
    std::error_code error;
    const fs::path result = fs::weakly_canonical(fs::absolute(path, error), error);
    return error ? fs::path() : result;
}

}  // namespace

InputFile::InputFile(const fs::path& path, bool may_be_pipe) : path_(path) {
    // Checked before opening, which alone can block or act on a device, and again after, in case it was swapped.
    struct stat status {};
    const auto is_readable = [&] { return S_ISREG(status.st_mode) || (may_be_pipe && S_ISFIFO(status.st_mode)); };
    if (stat(path.c_str(), &status) != 0) fail_on("read it", path, errno);
    if (S_ISDIR(status.st_mode)) fail("{}: it is a folder, not a file", path.string());
    if (!is_readable()) fail("{}: it is not a regular file", path.string());
    descriptor_ = open(path.c_str(), O_RDONLY | O_CLOEXEC | (S_ISFIFO(status.st_mode) ? 0 : O_NONBLOCK));
    if (descriptor_ < 0) fail_on("read it", path, errno);
    if (fstat(descriptor_, &status) != 0 || !is_readable()) {
        close(descriptor_);
        fail("{}: it is not a regular file", path.string());
    }
    size_ = status.st_size;
}

InputFile::~InputFile() { close(descriptor_); }

bool InputFile::append_to(std::string& bytes, std::size_t count) {
    const std::size_t start = bytes.size();
    std::size_t end = start;
    bytes.resize(start + count);
    while (end < bytes.size()) {
        const ssize_t got = read(descriptor_, &bytes[end], bytes.size() - end);
        if (got == 0) break;
        if (got < 0 && errno != EINTR) fail_on("read it", path_, errno);
        end += std::max<ssize_t>(got, 0);
    }
    bytes.resize(end);
    return end > start;
}

void InputFile::append_rest_to(std::string& bytes) {
    constexpr std::size_t block = 1 << 16;
    if (size_ <= limits::file_bytes) bytes.reserve(size_ + block);
    do {
        if (std::max(size_, bytes.size()) > limits::file_bytes)
            fail("{}: it is past the limit of {} bytes", path_.string(), limits::file_bytes);
    } while (append_to(bytes, block));
}

std::string read_file(const fs::path& path) {
    std::string bytes;
    InputFile(path).append_rest_to(bytes);
    return bytes;
}

StagedFile::StagedFile(const fs::path& path, std::string_view bytes) : path_(path) {
    struct stat status {};
    const bool exists = stat(path.c_str(), &status) == 0;
    int error = 0;
    if (path == "-") {
        error = write_all(STDOUT_FILENO, bytes);
    } else if (exists && !S_ISREG(status.st_mode)) {
        error = write_and_close(open(path.c_str(), O_WRONLY | O_CLOEXEC), bytes);
    } else {
        if (exists) path_ = resolved(path);  // write through a symbolic link, not over it
        int descriptor = -1;
        for (int attempt = 0; attempt == 0 || (descriptor < 0 && errno == EEXIST); ++attempt) {
            temporary_ = path_.parent_path() / fmt::format(".rastile-{}-{}.tmp", getpid(), attempt);
            descriptor = open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        }
        if (descriptor >= 0 && exists) fchmod(descriptor, status.st_mode & 0777);
        error = write_and_close(descriptor, bytes);
        if (descriptor >= 0 && error != 0) unlink(temporary_.c_str());
    }
    if (error != 0) fail_on("write it", path == "-" ? "standard output" : path, error);
}

StagedFile::~StagedFile() {
    if (!temporary_.empty()) unlink(temporary_.c_str());
}

void StagedFile::commit() {
    if (!temporary_.empty() && rename(temporary_.c_str(), path_.c_str()) != 0) fail_on("write it", path_, errno);
    temporary_.clear();
}

void write_file(const fs::path& path, std::string_view bytes) { StagedFile(path, bytes).commit(); }

void create_folder(const fs::path& path) {
    std::error_code error;
    if (!path.empty()) fs::create_directories(path, error);
    if (error) fail_on("create the folder", path, error.value());
}

std::vector<fs::path> files_below(const fs::path& folder) {
    std::vector<fs::path> files;
    std::error_code error, ignored;
    for (fs::recursive_directory_iterator entry(folder, error), end; !error && entry != end; entry.increment(error)) {
        if (!entry->is_directory(ignored)) files.push_back(entry->path());
    }
    if (error) fail_on("list the folder", folder, error.value());
    std::ranges::sort(files);
    return files;
}

bool is_same_file(const fs::path& a, const fs::path& b) {
    std::error_code error;
    if (fs::exists(a, error) || fs::exists(b, error)) return fs::equivalent(a, b, error);
    return resolved(a) == resolved(b);
}

bool is_inside(const fs::path& path, const fs::path& folder) {
    const fs::path relative = resolved(path).lexically_relative(resolved(folder));
    return !relative.empty() && *relative.begin() != "..";
}

}  // namespace rastile::detail
