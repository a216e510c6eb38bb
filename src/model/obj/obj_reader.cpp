#include "model/obj/obj_reader.hpp"

#include <mutex>

#include "base/diagnostics.hpp"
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

ObjText::ObjText(ByteSource& source) : source_(&source) {
    if (is_wide_text(source.peek(block_size))) {
        narrowed_ = decode_text(source.take_rest());
        source_ = &narrowed_source_.emplace(source.name(), narrowed_);
    } else if (source.peek(3) == "\xEF\xBB\xBF") {
        source.take(3);
    }
}

std::string ObjText::next_chunk() {
    for (std::size_t size = block_size, searched = 0;; searched = size - 1, size *= 2) {
        const std::string_view text = source_->peek(size);
        const std::size_t end = text.size() < size ? text.size() : last_statement_end(text, searched);
        if (end > 0 || text.empty()) return std::string(source_->take(end));
        if (size >= limits::line_bytes)
            fail("{}: a line is past the limit of {} bytes", source_->name(), limits::line_bytes);
    }
}

std::deque<ObjChunk> parse_obj(ByteSource& source, std::vector<Warning>& warnings) {
    ObjText reader(source);
    std::deque<ObjChunk> chunks;
    std::mutex mutex;
    bool stopped = false;
    std::size_t primitives = 0, vertices = 0;
    parallel_for(worker_count(), 1, [&](std::size_t /*worker*/) {
        for (std::unique_lock lock(mutex); !stopped;) {
            stopped = true;  // stays so if anything throws
            std::string text = reader.next_chunk();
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
        fail("{}: it is past the limit of {} primitives or vertices", source.name(), limits::mesh_primitives);

    std::size_t lines_before = 0;
    const auto placed = [&](Warning warning) {
        warning.file = source.name(), warning.line += lines_before;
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
