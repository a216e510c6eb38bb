#include "files/byte_source.hpp"

#include <zlib.h>

#include <algorithm>
#include <utility>

#include "base/buffer.hpp"
#include "base/fail.hpp"
#include "rastile/limits.hpp"

namespace rastile::detail {

class ByteSource::Gunzip {
public:
    static constexpr std::string_view signature = "\x1F\x8B";

    Gunzip(ByteSource& source, std::string start) : source_(source), packed_(std::move(start)) {
        constexpr int gzip_wrapper = 16;
        if (inflateInit2(&stream_, MAX_WBITS + gzip_wrapper) != Z_OK) throw std::bad_alloc();
        feed();
    }
    Gunzip(const Gunzip&) = delete;
    Gunzip& operator=(const Gunzip&) = delete;
    ~Gunzip() { inflateEnd(&stream_); }

    std::size_t read(char* to, std::size_t count) {
        stream_.next_out = reinterpret_cast<Bytef*>(to);
        stream_.avail_out = static_cast<uInt>(count);
        while (stream_.avail_out > 0) {
            if (stream_.avail_in == 0) refill();
            // Several members may follow each other, and padding may follow the last.
            if (is_between_members_ && (stream_.avail_in == 0 || *stream_.next_in != signature[0])) break;
            if (stream_.avail_in == 0) fail("{}: the gzip data is cut short", source_.name_);
            const int status = inflate(&stream_, Z_NO_FLUSH);
            if (status == Z_MEM_ERROR) throw std::bad_alloc();
            if (status != Z_OK && status != Z_STREAM_END) {
                fail("{}: the gzip data is damaged near byte {} ({})", source_.name_, stream_.total_in,
                     stream_.msg != nullptr ? stream_.msg : "unknown cause");
            }
            is_between_members_ = status == Z_STREAM_END;
            if (is_between_members_) inflateReset(&stream_);
        }
        return count - stream_.avail_out;
    }

private:
    void refill() {
        packed_.resize(1 << 16);
        packed_.resize(source_.read_packed(packed_.data(), packed_.size()));
        feed();
    }

    void feed() {
        stream_.next_in = reinterpret_cast<Bytef*>(packed_.data());
        stream_.avail_in = static_cast<uInt>(packed_.size());
    }

    ByteSource& source_;
    std::string packed_;
    z_stream stream_{};
    bool is_between_members_ = false;
};

ByteSource::ByteSource(std::string input_name, std::string_view bytes) : name_(std::move(input_name)), memory_(bytes) {
    detect_gzip();
}

ByteSource::ByteSource(const fs::path& path, bool may_be_pipe)
    : file_(std::in_place, path, may_be_pipe), name_(file_->name()) {
    detect_gzip();
}

ByteSource::~ByteSource() = default;

void ByteSource::detect_gzip() {
    if (peek(Gunzip::signature.size()) != Gunzip::signature) return;
    gunzip_ = std::make_unique<Gunzip>(*this, std::exchange(buffer_, {}));
    has_ended_ = false;
}

std::size_t ByteSource::read_packed(char* to, std::size_t count) {
    if (file_) return file_->read(to, count);
    const std::size_t copied = memory_.copy(to, count);
    memory_.remove_prefix(copied);
    return copied;
}

std::string_view ByteSource::peek(std::size_t count) {
    // In steps, so that a count from a damaged file cannot claim more memory than there are bytes.
    constexpr std::size_t least_step = 1 << 14, greatest_step = 1 << 20;
    while (buffer_.size() - used_ < count && !has_ended_) {
        buffer_.erase(0, std::exchange(used_, 0));
        const std::size_t start = buffer_.size();
        if (start > limits::file_bytes) fail("{}: it is past the limit of {} bytes", name_, limits::file_bytes);
        const std::size_t step = std::clamp(count - start, least_step, greatest_step);
        buffer_.resize(start + step);
        const std::size_t got = gunzip_ ? gunzip_->read(&buffer_[start], step) : read_packed(&buffer_[start], step);
        buffer_.resize(start + got);
        has_ended_ = got < step;
    }
    return std::string_view(buffer_).substr(used_, count);
}

std::string_view ByteSource::take(std::size_t count) {
    const std::string_view bytes = peek(count);
    used_ += bytes.size();
    position_ += bytes.size();
    return bytes;
}

std::string ByteSource::take_rest() {
    const std::size_t left = bytes_left();
    if (left > limits::file_bytes) fail("{}: it is past the limit of {} bytes", name_, limits::file_bytes);
    if (!has_ended_) {
        buffer_.reserve(left + (1 << 20));
        prefer_huge_pages(buffer_.data(), left);
    }
    position_ += peek(std::string::npos).size();
    buffer_.erase(0, std::exchange(used_, 0));
    return std::exchange(buffer_, {});
}

std::size_t ByteSource::bytes_left() {
    if (gunzip_ || (file_ && file_->size() == 0)) return peek(std::string::npos).size();
    return file_ ? file_->size() - std::min(position_, file_->size()) : memory_.size() + buffer_.size() - used_;
}

}  // namespace rastile::detail
