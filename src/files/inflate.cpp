#include "files/inflate.hpp"

#include <libdeflate.h>
#include <zlib.h>

namespace rastile::detail {

// A null pointer would restart these.
std::uint32_t crc_of(std::string_view bytes, std::uint32_t before) {
    return bytes.empty() ? before : libdeflate_crc32(before, bytes.data(), bytes.size());
}

std::uint32_t adler_of(std::string_view bytes, std::uint32_t before) {
    return bytes.empty() ? before : libdeflate_adler32(before, bytes.data(), bytes.size());
}

Inflated inflate_whole(Wrapper wrapper, std::string_view packed, std::span<char> to) {
    const std::unique_ptr<libdeflate_decompressor, void (*)(libdeflate_decompressor*)> inflater(
        libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
    if (inflater == nullptr) throw std::bad_alloc();
    const auto unpack = wrapper == Wrapper::none   ? libdeflate_deflate_decompress_ex
                        : wrapper == Wrapper::zlib ? libdeflate_zlib_decompress_ex
                                                   : libdeflate_gzip_decompress_ex;
    std::size_t used = 0;
    const libdeflate_result result =
        unpack(inflater.get(), packed.data(), packed.size(), to.data(), to.size(), &used, nullptr);
    if (result == LIBDEFLATE_SUCCESS) return {Inflated::Fit::exact, used};
    return {result == LIBDEFLATE_INSUFFICIENT_SPACE ? Inflated::Fit::too_long : Inflated::Fit::damaged};
}

const bool Inflater::may_change_threads = true;

struct Inflater::Stream : z_stream {};

Inflater::Inflater(Wrapper wrapper) : stream_(std::make_unique<Stream>()) {
    const int window = wrapper == Wrapper::none ? -MAX_WBITS : wrapper == Wrapper::zlib ? MAX_WBITS : MAX_WBITS + 16;
    if (inflateInit2(stream_.get(), window) != Z_OK) throw std::bad_alloc();
}

Inflater::~Inflater() { inflateEnd(stream_.get()); }

Inflater::Status Inflater::unpack(std::string_view& packed, std::span<char>& room) {
    stream_->next_in = reinterpret_cast<Bytef*>(const_cast<char*>(packed.data()));
    stream_->avail_in = static_cast<uInt>(packed.size());
    stream_->next_out = reinterpret_cast<Bytef*>(room.data());
    stream_->avail_out = static_cast<uInt>(room.size());
    const int status = inflate(stream_.get(), Z_NO_FLUSH);
    packed.remove_prefix(packed.size() - stream_->avail_in);
    room = room.last(stream_->avail_out);
    if (status == Z_MEM_ERROR) throw std::bad_alloc();
    if (status == Z_STREAM_END) inflateReset(stream_.get());
    return status == Z_OK ? Status::going_on : status == Z_STREAM_END ? Status::ended : Status::damaged;
}

std::string Inflater::damage() const { return stream_->msg != nullptr ? stream_->msg : "unknown cause"; }

}  // namespace rastile::detail
