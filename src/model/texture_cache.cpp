#include "model/texture_cache.hpp"

#include <algorithm>

#include "image/decoders.hpp"

namespace rastile::detail {

const TextureCache::Entry& TextureCache::request(const Assets& assets, TextureRequest request) {
    const fs::path identity = request.bytes ? request.path : assets.identity(request.path);
    const auto [found, is_new] =
        entries_.try_emplace({identity, request.use, request.channel, request.rounds_like_stb});
    Entry& entry = found->second;
    if (!is_new) return entry;
    request.is_embedded = static_cast<bool>(request.bytes);
    if (!request.bytes && !assets.is_on_disk()) request.bytes = SharedBytes(assets.read(request.path));
    entry.request = std::move(request);
    pending_.push_back(&entry);
    return entry;
}

void TextureCache::decode_pending(bool defers, SpareWork meanwhile) {
    // The largest first, so that no thread is left with it at the end.
    std::vector<std::pair<std::uintmax_t, Entry*>> by_size;
    for (Entry* entry : std::exchange(pending_, {})) {
        std::error_code left_to_the_read;
        const TextureRequest& request = entry->request;
        by_size.emplace_back(request.bytes ? request.bytes.view.size() : fs::file_size(request.path, left_to_the_read),
                             entry);
    }
    std::ranges::stable_sort(by_size, std::greater(), [](const auto& item) { return item.first; });
    budget_.texture_count = entries_.size();
    std::atomic<std::size_t> unfinished = by_size.size();
    parallel_for(by_size.size() + (meanwhile != nullptr ? 1 : 0), 1, [&](std::size_t index) {
        if (index == by_size.size()) return meanwhile([&] { return unfinished > 0; });
        Entry& entry = *by_size[index].second;
        try {
            static_cast<OpenedTexture&>(entry) = open_texture(entry.request, budget_, defers);
        } catch (const ImageTooLarge&) {
            throw;
        } catch (const Error& error) {
            entry.error = error.what();
        }
        entry.request.bytes = {};
        --unfinished;
    });
}

std::vector<fs::path> TextureCache::decoded_files() const {
    std::vector<fs::path> files;
    for (const auto& [key, entry] : entries_) {
        const fs::path& path = entry.request.path;
        if (entry.texture && !entry.request.is_embedded && (files.empty() || files.back() != path))
            files.push_back(path);
    }
    return files;
}

std::vector<Warning> TextureCache::flaws() const {
    std::vector<Warning> notes;
    for (const auto& [key, entry] : entries_) {
        if (!entry.unread.empty()) notes.push_back({"texture-layout", entry.unread, entry.request.path.string()});
        if (entry.flaw.empty() || !entry.texture) continue;
        notes.push_back(
            {"damaged-texture", "the texture is used, but may be damaged: " + entry.flaw, entry.request.path.string()});
    }
    return notes;
}

}  // namespace rastile::detail
