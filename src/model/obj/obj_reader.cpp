#include "model/obj/obj_reader.hpp"

#include <mutex>

#include "base/diagnostics.hpp"
#include "files/file_kind.hpp"
#include "files/text.hpp"
#include "rastile/limits.hpp"

namespace rastile::detail {
namespace {

constexpr std::size_t block_size = std::size_t{128} << 10;

/// Just past the last line ending from `start` on that surely ends a statement; 0 if there is none.
std::size_t last_statement_end(std::string_view text, std::size_t start) {
    // The line after it must have begun, or a CR could be cut from its LF.
    const auto is_ending = [&](std::size_t at) { return text[at] == '\n' || text[at] == '\r'; };
    for (std::size_t end = text.size() - 1; end > start; --end) {
        if (!is_ending(end - 1) || (text[end - 1] == '\r' && is_ending(end))) continue;
        std::size_t last = end - 1;
        while (last > 0 && (text[last - 1] == '\r' || is_blank(text[last - 1])) && end - last < 256) --last;
        if (last == 0 || text[last - 1] != '\\') return end;
    }
    return 0;
}

}  // namespace

TextSource::TextSource(std::string input_name, std::string_view bytes) : name(std::move(input_name)), memory_(bytes) {
    inspect_start();
}

TextSource::TextSource(const fs::path& path, bool may_be_pipe)
    : name(path.string()), file_(std::in_place, path, may_be_pipe) {
    inspect_start();
}

void TextSource::inspect_start() {
    read_block();
    if (const auto kind = describe_foreign_file(pending_))
        fail("{}: this is {}, not an OBJ model or a scene file", name, *kind);
    if (!is_wide_text(pending_)) {
        pending_ = decode_text(std::move(pending_));
        return;
    }
    decoded_ = decode_text(read_all());
    memory_ = decoded_;
    read_block();
}

bool TextSource::read_block() {
    if (file_) return file_->append_to(pending_, block_size);
    const std::string_view block = memory_.substr(0, block_size);
    pending_ += block;
    memory_.remove_prefix(block.size());
    return !block.empty();
}

bool TextSource::is_json() const {
    std::string_view rest = pending_;
    const auto skip_to = [&](std::size_t at) { rest.remove_prefix(std::min(at, rest.size())); };
    while (skip_to(rest.find_first_not_of(" \t\r\n")), rest.starts_with("//")) skip_to(rest.find('\n'));
    return rest.starts_with('{') || to_lower(name).ends_with(".json");
}

std::string TextSource::read_all() {
    if (file_) file_->append_rest_to(pending_);
    file_.reset();
    pending_ += std::exchange(memory_, {});
    return std::exchange(pending_, {});
}

std::string TextSource::next_chunk() {
    for (std::size_t searched = 0;;) {
        if (pending_.size() - searched < block_size / 2 && !read_block()) return std::exchange(pending_, {});
        if (const std::size_t end = last_statement_end(pending_, searched)) {
            std::string chunk = std::exchange(pending_, pending_.substr(end));
            chunk.resize(end);
            return chunk;
        }
        if (pending_.size() > limits::line_bytes)
            fail("{}: a line is past the limit of {} bytes", name, limits::line_bytes);
        searched = pending_.size() - 1;
    }
}

std::deque<ObjChunk> parse_obj(TextSource& source, std::vector<Warning>& warnings) {
    std::deque<ObjChunk> chunks;
    std::mutex mutex;
    bool stopped = false;
    std::size_t primitives = 0, vertices = 0;
    parallel_for(worker_count(), 1, [&](std::size_t /*worker*/) {
        for (std::unique_lock lock(mutex); !stopped;) {
            stopped = true;  // stays so if anything throws
            std::string text = source.next_chunk();
            if (text.empty()) return;
            ObjChunk& chunk = chunks.emplace_back();
            stopped = false;
            lock.unlock();
            chunk = parse_obj_chunk(std::move(text));
            lock.lock();
            primitives += chunk.primitive_counts.x + chunk.primitive_counts.y + chunk.primitive_counts.z;
            vertices += std::max({chunk.positions.size(), chunk.uvs.size(), chunk.normals.size()});
            stopped |= chunk.error || std::max(primitives, vertices) > limits::mesh_primitives;
        }
    });
    if (std::max(primitives, vertices) > limits::mesh_primitives)
        fail("{}: it is past the limit of {} primitives or vertices", source.name, limits::mesh_primitives);

    std::size_t lines_before = 0;
    const auto placed = [&](Warning warning) {
        warning.file = source.name, warning.line += lines_before;
        return warning;
    };
    for (ObjChunk& chunk : chunks) {
        if (chunk.error) throw Error(placed(*chunk.error).text());
        for (const Warning& warning : chunk.warnings) add_warning(warnings, placed(warning));
        for (ObjDirective& directive : chunk.directives) directive.line += lines_before;
        lines_before += chunk.line_count;
    }
    return chunks;
}

}  // namespace rastile::detail
