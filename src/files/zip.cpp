// PKWARE's APPNOTE, section 4.
#include "files/zip.hpp"

#include <filesystem>
#include <utility>

#include "base/fail.hpp"
#include "files/bytes.hpp"
#include "files/inflate.hpp"
#include "files/names.hpp"
#include "files/text.hpp"
#include "rastile/limits.hpp"

namespace rastile::detail {

std::string ZipArchive::key_of(std::string_view name) {
    std::string key = to_lower(percent_decoded(name));
    std::ranges::replace(key, '\\', '/');
    key = std::filesystem::path('/' + key).lexically_normal().string();
    return key.erase(0, key.find_first_not_of('/'));
}

std::string_view ZipArchive::bytes_at(std::uint64_t offset, std::uint64_t length) const {
    if (offset > bytes_.size() || length > bytes_.size() - offset)
        fail("{}: the ZIP archive is damaged: it refers to byte {}, but has {}", file_,
             std::max(offset, offset + length), bytes_.size());
    return std::string_view(bytes_).substr(offset, length);
}

template <class T>
T ZipArchive::number_at(std::uint64_t offset) const {
    return read_little_endian<T>(bytes_at(offset, sizeof(T)).data());
}

ZipArchive::ZipArchive(std::string bytes, std::string file) : bytes_(std::move(bytes)), file_(std::move(file)) {
    constexpr std::size_t locator_bytes = 20;
    const std::size_t end = bytes_.rfind("PK\5\6");
    if (end == std::string::npos) fail("{}: the ZIP archive is cut short: it has no directory", file_);
    std::uint64_t count = number_at<std::uint16_t>(end + 10), offset = number_at<std::uint32_t>(end + 16);
    if (end >= locator_bytes && bytes_at(end - locator_bytes, 4) == "PK\6\7") {
        const auto wide_end = number_at<std::uint64_t>(end - locator_bytes + 8);
        count = number_at<std::uint64_t>(wide_end + 32);
        offset = number_at<std::uint64_t>(wide_end + 48);
    }
    for (std::uint64_t i = 0; i < count; ++i) offset = read_entry(offset);
}

std::uint64_t ZipArchive::read_entry(std::uint64_t offset) {
    constexpr std::uint64_t fixed_bytes = 46, too_large = 0xFFFFFFFF, wide_numbers = 1;
    if (bytes_at(offset, 4) != "PK\1\2") fail("{}: byte {}: the ZIP archive's directory is damaged", file_, offset);
    Entry entry{.size = number_at<std::uint32_t>(offset + 24),
                .packed_size = number_at<std::uint32_t>(offset + 20),
                .offset = number_at<std::uint32_t>(offset + 42),
                .checksum = number_at<std::uint32_t>(offset + 16),
                .flags = number_at<std::uint16_t>(offset + 8),
                .method = number_at<std::uint16_t>(offset + 10)};
    const std::string_view name = bytes_at(offset + fixed_bytes, number_at<std::uint16_t>(offset + 28));
    const std::uint64_t extras = offset + fixed_bytes + name.size(),
                        end = extras + number_at<std::uint16_t>(offset + 30);
    for (std::uint64_t field = extras; field + 4 <= end; field += 4 + number_at<std::uint16_t>(field + 2)) {
        if (number_at<std::uint16_t>(field) != wide_numbers) continue;
        std::uint64_t next = field + 4;
        for (std::uint64_t* number : {&entry.size, &entry.packed_size, &entry.offset}) {
            if (*number == too_large) *number = number_at<std::uint64_t>(std::exchange(next, next + 8));
        }
    }
    if (entry.size > limits::archive_bytes - total_size_)
        fail("{}: it claims {} bytes, which takes the archive past the limit of {} unpacked", place_of(name),
             entry.size, limits::archive_bytes);
    total_size_ += entry.size;
    entry.name = name;
    entries_.try_emplace(key_of(name), entry);
    return end + number_at<std::uint16_t>(offset + 32);
}

bool ZipArchive::contains(std::string_view name) const { return entries_.contains(key_of(name)); }

std::vector<std::string> ZipArchive::keys() const {
    std::vector<std::string> all;
    all.reserve(entries_.size());
    for (const auto& [key, entry] : entries_) all.push_back(key);
    return all;
}

std::vector<ZipArchive::Listed> ZipArchive::list() const {
    std::vector<Listed> all;
    all.reserve(entries_.size());
    for (const auto& [key, entry] : entries_) all.push_back({std::string(entry.name), entry.size});
    return all;
}

std::string ZipArchive::place_of(std::string_view name) const {
    return fmt::format("{}: {}", file_, printable(name.substr(name.starts_with('/') ? 1 : 0)));
}

template <class Bytes>
Bytes ZipArchive::read_as(std::string_view name) const {
    constexpr std::uint16_t stored = 0, deflated = 8;
    constexpr std::uint64_t fixed_bytes = 30, greatest_ratio = 1032;
    if (!contains(name)) fail("{}: it is not in the archive", place_of(name));
    const Entry& entry = entries_.at(key_of(name));
    if ((entry.flags & 1) != 0) fail("{}: it is encrypted; unpack the archive with its password first", place_of(name));
    if (entry.method != stored && entry.method != deflated)
        fail("{}: it is packed by ZIP method {}, and only Deflate is read", place_of(name), entry.method);
    const std::string_view packed = bytes_at(entry.offset + fixed_bytes + number_at<std::uint16_t>(entry.offset + 26) +
                                                 number_at<std::uint16_t>(entry.offset + 28),
                                             entry.packed_size);
    if (entry.method == stored ? entry.size != packed.size() : entry.size > greatest_ratio * packed.size())
        fail("{}: it claims {} bytes, which {} cannot hold", place_of(name), entry.size, packed.size());

    Bytes bytes;
    bytes.resize(entry.size);
    if (entry.method == stored) {
        std::ranges::copy(packed, bytes.begin());
    } else if (!bytes.empty()) {
        const Inflated::Fit fit = inflate_whole(Wrapper::none, packed, bytes).fit;
        if (fit == Inflated::Fit::too_long)
            fail("{}: it unpacks to more than the {} bytes that it claims", place_of(name), entry.size);
        if (fit == Inflated::Fit::damaged) fail("{}: its packed data is damaged", place_of(name));
    }
    if (crc_of({bytes.data(), bytes.size()}) != entry.checksum)
        fail("{}: it is damaged: its checksum is wrong", place_of(name));
    return bytes;
}

Buffer<char> ZipArchive::read(std::string_view name) const { return read_as<Buffer<char>>(name); }
std::string ZipArchive::read_text(std::string_view name) const { return read_as<std::string>(name); }

}  // namespace rastile::detail
