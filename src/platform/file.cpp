#include "platform/file.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <string>

namespace rastile::platform {
namespace {

namespace fs = std::filesystem;

/// After a failed read or write: whether to try again. It waits if the descriptor was not ready.
bool should_retry(int descriptor, short event) {
    if (errno != EAGAIN) return errno == EINTR;
    pollfd waiting{descriptor, event, 0};
    return poll(&waiting, 1, -1) >= 0 || errno == EINTR;
}

/// The same for every writer of `path`, so that none can pile up.
fs::path temporary_name(const fs::path& path) {
    const std::size_t hash = std::hash<std::string>()(path.filename().string());
    return path.parent_path() / (".rastile-" + std::to_string(hash) + ".tmp");
}

/// Opens a temporary name for this writer alone. A dead writer holds no lock.
int open_locked(const fs::path& name) {
    // Where IDs change between calls, they never match.
    constexpr int tries_by_id = 16;
    for (int tries = 0;; ++tries) {
        const int descriptor = open(name.c_str(), O_WRONLY | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
        if (descriptor < 0) return descriptor;
        flock(descriptor, LOCK_EX);
        struct stat opened {};
        struct stat named {};
        const bool is_still_named = fstat(descriptor, &opened) == 0 && stat(name.c_str(), &named) == 0 &&
                                    opened.st_size == named.st_size &&
                                    (opened.st_ino == named.st_ino || tries >= tries_by_id);
        if (is_still_named && opened.st_size == 0) return descriptor;
        if (is_still_named && unlink(name.c_str()) != 0) {
            close(descriptor);
            return -1;
        }
        close(descriptor);
    }
}

int open_folder(const fs::path& folder) { return open((folder / ".").c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC); }

}  // namespace

bool is_terminal(int descriptor) { return isatty(descriptor) != 0; }

bool have_one_id(const fs::path& a, const fs::path& b) {
    struct stat first {};
    struct stat second {};
    struct stat above {};
    const auto has_same_id = [&](const struct stat& other) {
        return first.st_dev == other.st_dev && first.st_ino == other.st_ino;
    };
    if (stat(a.c_str(), &first) != 0 || stat(b.c_str(), &second) != 0 || !has_same_id(second)) return false;
    // Some drives give all files one ID, and so a file and its folder too.
    const fs::path folder = S_ISDIR(first.st_mode) ? a / ".." : a.parent_path() / ".";
    return first.st_ino != 0 && first.st_size == second.st_size &&
           !(stat(folder.c_str(), &above) == 0 && has_same_id(above));
}

std::optional<int> descriptor_named(const fs::path& path) {
    constexpr int most_links = 8;
    std::error_code error;
    fs::path name = path;
    for (int link = 0; link < most_links && !error; ++link) {
        const std::string last = name.filename().string();
        const bool is_number = !last.empty() && last.size() < 8 && last.find_first_not_of("0123456789") == last.npos;
        if (is_number && have_one_id(name.parent_path(), "/dev/fd")) return std::stoi(last);
        name = name.parent_path() / fs::read_symlink(name, error);
    }
    return std::nullopt;
}

File::~File() {
    if (!temporary_.empty()) unlink(temporary_.c_str());
    if (descriptor_ >= 0) close(descriptor_);
}

int File::open_to_read(const fs::path& path, bool may_be_pipe) {
    // Checked before opening, which alone can block or act on a device, and again after, in case it was swapped.
    struct stat status {};
    const auto is_readable = [&] { return S_ISREG(status.st_mode) || (may_be_pipe && S_ISFIFO(status.st_mode)); };
    if (stat(path.c_str(), &status) != 0) return errno;
    if (!is_readable()) return S_ISDIR(status.st_mode) ? EISDIR : ENODEV;
    descriptor_ = open(path.c_str(), O_RDONLY | O_CLOEXEC | (S_ISFIFO(status.st_mode) ? 0 : O_NONBLOCK));
    if (descriptor_ < 0) return errno;
    if (fstat(descriptor_, &status) != 0 || !is_readable()) return ENODEV;
    size_ = status.st_size;
    return 0;
}

int File::open_to_write(const fs::path& path, bool appends) {
    descriptor_ = open(path.c_str(), O_WRONLY | O_CREAT | (appends ? O_APPEND : O_TRUNC) | O_CLOEXEC, 0666);
    return descriptor_ < 0 ? errno : 0;
}

int File::duplicate(int descriptor) {
    if (descriptor == standard_output) std::fflush(stdout);  // what was printed comes first
    descriptor_ = fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
    return descriptor_ < 0 ? errno : 0;
}

int File::open_to_replace(const fs::path& path) {
#ifdef O_TMPFILE
    if (access("/proc/self/fd", F_OK) == 0)
        descriptor_ = open((path.parent_path() / ".").c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
#endif
    if (descriptor_ < 0) {
        descriptor_ = open_locked(temporary_name(path));
        if (descriptor_ < 0) return errno;
        temporary_ = temporary_name(path);
    }
    struct stat old {};
    if (stat(path.c_str(), &old) == 0) fchmod(descriptor_, old.st_mode & 0777);
    return 0;
}

int File::publish(const fs::path& path) {
    // Some file systems report a failed write only when a descriptor is closed.
    if (const int copy = dup(descriptor_); copy >= 0 && close(copy) != 0) return errno;
    if (temporary_.empty()) {
        const std::string self = "/proc/self/fd/" + std::to_string(descriptor_);
        const auto link_as = [&](const fs::path& name) {
            return linkat(AT_FDCWD, self.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) == 0;
        };
        if (link_as(path)) return 0;
        // A link cannot replace a file, so it takes a name for a moment.
        const fs::path name = temporary_name(path);
        flock(descriptor_, LOCK_EX);
        while (!link_as(name)) {
            const int other = errno == EEXIST ? open_locked(name) : -1;
            if (other < 0) return errno;
            unlink(name.c_str());
            close(other);
        }
        temporary_ = name;
    }
    if (rename(temporary_.c_str(), path.c_str()) != 0) return errno;
    temporary_.clear();
    flock(descriptor_, LOCK_UN);
    return 0;
}

void File::reclaim(const fs::path& path) {
    const fs::path name = temporary_name(path);
    const int descriptor = access(name.c_str(), F_OK) == 0 ? open_locked(name) : -1;
    if (descriptor < 0) return;
    unlink(name.c_str());
    close(descriptor);
}

int File::overwrite(const fs::path& path, std::string_view bytes) {
    descriptor_ = open(path.c_str(), O_WRONLY | O_CLOEXEC);
    if (descriptor_ < 0) return errno;
    const auto length = static_cast<off_t>(bytes.size());
#ifdef __linux__
    if (fallocate(descriptor_, FALLOC_FL_KEEP_SIZE, 0, length) != 0 && (errno == ENOSPC || errno == EDQUOT))
        return errno;
#endif
    if (const int error = write(bytes)) return error;
    return ftruncate(descriptor_, length) != 0 ? errno : 0;
}

int File::read(char* to, std::size_t& count) const {
    const std::size_t wanted = count;
    for (count = 0; count < wanted;) {
        const ssize_t got = ::read(descriptor_, to + count, wanted - count);
        if (got == 0) break;
        if (got < 0 && !should_retry(descriptor_, POLLIN)) return errno;
        count += std::max<ssize_t>(got, 0);
    }
    return 0;
}

int File::write(std::string_view bytes) const {
    while (!bytes.empty()) {
        const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
        if (written < 0 && !should_retry(descriptor_, POLLOUT)) return errno;
        bytes.remove_prefix(std::max<ssize_t>(written, 0));
    }
    return 0;
}

FolderLock::FolderLock(const fs::path& folder) : descriptor_(open_folder(folder)) {
    while (flock(descriptor_, LOCK_EX) != 0 && errno == EINTR) continue;
}

FolderLock::~FolderLock() {
    if (descriptor_ < 0) return;
    flock(descriptor_, LOCK_UN);  // a forked child may still have the descriptor
    close(descriptor_);
}

bool FolderLock::is_held(const fs::path& folder) {
    const int descriptor = open_folder(folder);
    if (descriptor < 0) return false;
    const bool would_wait = flock(descriptor, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    close(descriptor);
    return would_wait;
}

}  // namespace rastile::platform
