#include "files/byte_source.hpp"

#include <algorithm>
#include <utility>

#include "base/buffer.hpp"
#include "base/fail.hpp"
#include "files/inflate.hpp"
#include "rastile/limits.hpp"

namespace rastile::detail {

class ByteSource::Gunzip {
public:
    static constexpr std::string_view signature = "\x1F\x8B";

    Gunzip(ByteSource& source, std::string start) : source_(source), packed_(std::move(start)), left_(packed_) {}

    std::size_t read(char* to, std::size_t count) {
        std::span room(to, count);
        while (!room.empty()) {
            if (left_.empty()) refill();
            // Several members may follow each other, and padding may follow the last.
            if (is_between_members_ && !left_.starts_with(signature[0])) break;
            if (left_.empty()) fail("{}: the gzip data is cut short", source_.name_);
            const Inflater::Status status = inflater_.unpack(left_, room);
            if (status == Inflater::Status::damaged)
                fail("{}: the gzip data is damaged near byte {} ({})", source_.name_,
                     passed_ + packed_.size() - left_.size(), inflater_.damage());
            is_between_members_ = status == Inflater::Status::ended;
        }
        return count - room.size();
    }

private:
    void refill() {
        passed_ += packed_.size();
        packed_.resize(1 << 16);
        packed_.resize(source_.read_packed(packed_.data(), packed_.size()));
        left_ = packed_;
    }

    ByteSource& source_;
    std::string packed_;
    std::string_view left_;
    std::uint64_t passed_ = 0;
    Inflater inflater_{Wrapper::gzip};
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
    if (!Inflater::may_change_threads) peek(std::string::npos);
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
    const std::uint64_t left = bytes_left();
    if (left > limits::file_bytes) fail("{}: it is past the limit of {} bytes", name_, limits::file_bytes);
    if (!has_ended_) {
        buffer_.reserve(left + (1 << 20));
        prefer_huge_pages(buffer_.data(), left);
    }
    position_ += peek(std::string::npos).size();
    buffer_.erase(0, std::exchange(used_, 0));
    return std::exchange(buffer_, {});
}

std::uint64_t ByteSource::bytes_left() {
    if (gunzip_ || (file_ && file_->size() == 0)) return peek(std::string::npos).size();
    return file_ ? file_->size() - std::min(position_, file_->size()) : memory_.size() + buffer_.size() - used_;
}

}  // namespace rastile::detail
