#pragma once

#include <memory>
#include <optional>

#include "files/files.hpp"

namespace rastile::detail {

/// An input's bytes, from memory or from its file a block at a time. If it is gzip, they come unpacked.
class ByteSource {
public:
    /// `input_name` is for messages. Refers to `bytes` afterwards.
    ByteSource(std::string input_name, std::string_view bytes);
    ByteSource(const fs::path& path, bool may_be_pipe);
    ByteSource(const ByteSource&) = delete;
    ByteSource& operator=(const ByteSource&) = delete;
    ~ByteSource();

    /// The next `count` bytes, or all that are left, without using them up. Valid until the next call.
    std::string_view peek(std::size_t count);
    /// The same, and moves past them.
    std::string_view take(std::size_t count);
    /// Throws if it is past the limit for files that are read whole.
    std::string take_rest();

    /// The bytes taken so far.
    std::uint64_t position() const { return position_; }
    /// How many are left. For a pipe or gzip, it reads them all to find out.
    std::uint64_t bytes_left();

    const std::string& name() const { return name_; }

private:
    class Gunzip;

    void detect_gzip();
    std::size_t read_packed(char* to, std::size_t count);

    std::optional<InputFile> file_;
    std::string name_;
    std::string_view memory_;  // not yet in `buffer_`
    std::unique_ptr<Gunzip> gunzip_;
    std::string buffer_;
    std::size_t used_ = 0;
    std::uint64_t position_ = 0;
    bool has_ended_ = false;
};

}  // namespace rastile::detail
