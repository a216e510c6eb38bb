#pragma once

#include <cstdio>
#include <memory>
#include <string>
#include <string_view>

namespace rastile::platform {

/// Bytes under a name that only this process has, for a library that opens nothing else. On Linux they touch no disk.
class MemoryFile {
public:
    /// Throws if there is no room.
    explicit MemoryFile(std::string_view bytes);

    std::string path() const;
    std::FILE* stream() const { return file_.get(); }
    std::string content() const;

private:
    std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
};

}  // namespace rastile::platform
