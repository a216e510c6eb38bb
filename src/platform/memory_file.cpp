#include "platform/memory_file.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

namespace rastile::platform {
namespace {

#ifdef __linux__
constexpr std::string_view folder_of_descriptors = "/proc/self/fd/";
std::FILE* open_nameless() { return fdopen(memfd_create("rastile", MFD_CLOEXEC), "w+"); }
#else
constexpr std::string_view folder_of_descriptors = "/dev/fd/";
std::FILE* open_nameless() { return std::tmpfile(); }
#endif

}  // namespace

MemoryFile::MemoryFile(std::string_view bytes)
    : file_(open_nameless(), [](std::FILE* file) { return std::fclose(file); }) {
    if (!file_ || std::fwrite(bytes.data(), 1, bytes.size(), file_.get()) != bytes.size() ||
        std::fseek(file_.get(), 0, SEEK_SET) != 0)
        throw std::system_error(errno, std::generic_category(), "cannot hold a file in memory");
}

std::string MemoryFile::path() const {
    return std::string(folder_of_descriptors) + std::to_string(fileno(file_.get()));
}

std::string MemoryFile::content() const {
    const off_t size = lseek(fileno(file_.get()), 0, SEEK_END);
    std::string bytes(size > 0 ? static_cast<std::size_t>(size) : 0, '\0');
    std::size_t done = 0;
    for (ssize_t count = 1; count > 0 && done<bytes.size(); done += count> 0 ? count : 0)
        count = pread(fileno(file_.get()), &bytes[done], bytes.size() - done, static_cast<off_t>(done));
    bytes.resize(done);
    return bytes;
}

}  // namespace rastile::platform
