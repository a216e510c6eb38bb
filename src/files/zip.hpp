#pragma once

#include <map>
#include <string>

#include "base/buffer.hpp"

namespace rastile::detail {

/// A ZIP archive in memory, whose files are stored or deflated. Names are matched in any letter case.
class ZipArchive {
public:
    /// Reads the directory. Throws if it is damaged, or its files are past `limits::archive_bytes`.
    ZipArchive(std::string bytes, std::string file);
    ZipArchive(const ZipArchive&) = delete;
    ZipArchive& operator=(const ZipArchive&) = delete;

    /// The same for all spellings of a name.
    static std::string key_of(std::string_view name);
    bool contains(std::string_view name) const;
    /// Those of all its files.
    std::vector<std::string> keys() const;
    struct Listed {
        std::string name;  ///< As it is stored.
        std::uint64_t size;
    };
    /// In the order of their keys.
    std::vector<Listed> list() const;
    /// Throws if it is not there, or is damaged. Any thread may call this.
    Buffer<char> read(std::string_view name) const;
    std::string read_text(std::string_view name) const;
    /// How a message names a file in it.
    std::string place_of(std::string_view name) const;

private:
    struct Entry {
        std::uint64_t size, packed_size, offset;
        std::uint32_t checksum;
        std::uint16_t flags, method;
        std::string_view name{};
    };

    template <class T>
    T number_at(std::uint64_t offset) const;
    std::string_view bytes_at(std::uint64_t offset, std::uint64_t length) const;
    template <class Bytes>
    Bytes read_as(std::string_view name) const;
    /// Returns where the next one starts.
    std::uint64_t read_entry(std::uint64_t offset);

    std::string bytes_, file_;
    std::map<std::string, Entry> entries_;
    std::uint64_t total_size_ = 0;
};

}  // namespace rastile::detail
