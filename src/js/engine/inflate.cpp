// In the place of libdeflate and zlib.
#include <array>

#include "files/bytes.hpp"
#include "files/inflate.hpp"
#include "js/engine/host.hpp"

namespace rastile::detail {
namespace {

/// Row n has the checksum of each byte that n zeros follow, so that four can be looked up at once.
constexpr auto crc_tables = [] {
    constexpr std::uint32_t polynomial = 0xEDB88320;
    std::array<std::array<std::uint32_t, 256>, 4> tables{};
    for (std::uint32_t byte = 0; byte < 256; ++byte) {
        std::uint32_t crc = byte;
        for (auto& table : tables) {
            for (int bit = 0; bit < 8; ++bit) crc = crc >> 1 ^ (crc & 1 ? polynomial : 0);
            table[byte] = crc;
        }
    }
    return tables;
}();

}  // namespace

std::uint32_t crc_of(std::string_view bytes, std::uint32_t before) {
    std::uint32_t crc = ~before;
    for (; bytes.size() >= 4; bytes.remove_prefix(4)) {
        crc ^= read_little_endian<std::uint32_t>(bytes.data());
        crc = crc_tables[3][crc & 255] ^ crc_tables[2][crc >> 8 & 255] ^ crc_tables[1][crc >> 16 & 255] ^
              crc_tables[0][crc >> 24];
    }
    for (const char byte : bytes) crc = crc >> 8 ^ crc_tables[0][(crc ^ byte) & 255];
    return ~crc;
}

std::uint32_t adler_of(std::string_view bytes, std::uint32_t before) {
    constexpr std::uint32_t modulus = 65521, longest_run = 5552;  // whose sums fit in 32 bits
    std::uint32_t sum = before & 0xFFFF, sum_of_sums = before >> 16;
    for (std::size_t at = 0; at < bytes.size(); at += longest_run) {
        for (const char byte : bytes.substr(at, longest_run)) sum_of_sums += sum += static_cast<std::uint8_t>(byte);
        sum %= modulus;
        sum_of_sums %= modulus;
    }
    return sum_of_sums << 16 | sum;
}

const bool Inflater::may_change_threads = false;

struct Inflater::Stream {
    val state;
};

Inflater::Inflater(Wrapper wrapper) : stream_(new Stream{ask_host("startInflating", static_cast<int>(wrapper))}) {}

Inflater::~Inflater() = default;

Inflater::Status Inflater::unpack(std::string_view& packed, std::span<char>& room) {
    const val step = ask_host("inflate", stream_->state, view_of(packed), view_of(room));
    packed.remove_prefix(step["used"].as<std::size_t>());
    room = room.subspan(step["made"].as<std::size_t>());
    return step["hasEnded"].isTrue() ? Status::ended : step["isDamaged"].isTrue() ? Status::damaged : Status::going_on;
}

std::string Inflater::damage() const { return ask_host("inflatingDamage", stream_->state).as<std::string>(); }

Inflated inflate_whole(Wrapper wrapper, std::string_view packed, std::span<char> to) {
    Inflater inflater(wrapper);
    std::string_view left = packed;
    Inflater::Status status = inflater.unpack(left, to);
    if (status != Inflater::Status::ended && to.empty()) {
        char extra = 0;
        std::span room(&extra, 1);
        status = inflater.unpack(left, room);
        if (room.empty()) return {Inflated::Fit::too_long};
    }
    if (status != Inflater::Status::ended || !to.empty()) return {Inflated::Fit::damaged};
    return {Inflated::Fit::exact, packed.size() - left.size()};
}

}  // namespace rastile::detail
