// Deflate (RFC 1951), and the checksums that go with it.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace rastile::detail {

/// Each goes on from the checksum of the bytes `before`.
std::uint32_t crc_of(std::string_view bytes, std::uint32_t before = 0);
std::uint32_t adler_of(std::string_view bytes, std::uint32_t before = 1);

enum class Wrapper { none, zlib, gzip };

struct Inflated {
    enum class Fit { exact, too_long, damaged };

    Fit fit;
    std::size_t packed_bytes = 0;  ///< That it took, if it fitted.
};

/// Unpacks a stream that should fill `to`. It is several times as fast as an `Inflater`.
Inflated inflate_whole(Wrapper wrapper, std::string_view packed, std::span<char> to);

/// Unpacks a stream in pieces.
class Inflater {
public:
    /// Otherwise, only the thread that made it may use it.
    static const bool may_change_threads;

    enum class Status { going_on, ended, damaged };

    explicit Inflater(Wrapper wrapper);
    Inflater(const Inflater&) = delete;
    Inflater& operator=(const Inflater&) = delete;
    ~Inflater();

    /// Moves the start of both past what it has used. A stream that cannot go on with what it is given is damaged.
    /// One that has ended may be followed by another.
    Status unpack(std::string_view& packed, std::span<char>& room);
    std::string damage() const;

private:
    struct Stream;
    std::unique_ptr<Stream> stream_;
};

}  // namespace rastile::detail
