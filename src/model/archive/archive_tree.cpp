#include "model/archive/archive_tree.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "files/names.hpp"
#include "files/text.hpp"
#include "rastile/limits.hpp"

namespace rastile::detail {
namespace {

/// Without whatever would lead above the archive's top.
fs::path kept_inside(std::string name) {
    std::ranges::replace(name, '\\', '/');
    return fs::path('/' + name).lexically_normal().relative_path();
}

bool is_litter(const fs::path& path) {
    return std::ranges::any_of(path, [](const fs::path& step) {
        return step.empty() || step == "__MACOSX" || step.string().starts_with('.');
    });
}

/// Download sites convert pictures, and leave the models as they were.
std::string base_key(const fs::path& path) {
    constexpr std::string_view pictures = ".png .jpg .jpeg .tga .bmp .tif .tiff .webp .psd .dds ";
    const std::string extension = to_lower(path.extension().string());
    const bool is_picture = extension.size() > 1 && pictures.find(extension + ' ') != std::string_view::npos;
    return is_picture ? folded(path.stem().string()) + "/picture" : folded(path.filename().string());
}

}  // namespace

ArchiveTree::ArchiveTree(std::string bytes, const std::string& name) : root(name) { add(std::move(bytes), {}); }

void ArchiveTree::open_inner(const File& file) { add(read(file), file.path); }

void ArchiveTree::add(std::string bytes, const fs::path& folder) {
    const std::string name = (folder.empty() ? root : root / folder).string();
    const ZipArchive& archive = archives_.emplace_back(std::move(bytes), name);
    for (const ZipArchive::Listed& listed : archive.list()) {
        if ((unpacked_bytes_ += listed.size) > limits::archive_bytes)
            fail("{}: it takes the archive past the limit of {} bytes unpacked", name, limits::archive_bytes);
        const std::vector<std::string> readings =
            is_utf8(listed.name) ? std::vector{listed.name} : readings_of(listed.name);
        const fs::path path = kept_inside(readings.front());
        if (path.empty() || is_litter(path)) continue;
        const File& file = files.emplace_back(File{folder / path, &archive, listed});
        for (const std::string& reading : readings) {
            by_path_.try_emplace(folded((folder / kept_inside(reading)).string()), &file);
            by_base_.emplace(base_key(kept_inside(reading)), &file);
        }
    }
}

const ArchiveTree::File* ArchiveTree::find(const fs::path& relative) const {
    const auto found = by_path_.find(folded(relative.lexically_normal().string()));
    return found != by_path_.end() ? found->second : nullptr;
}

const ArchiveTree::File* ArchiveTree::find_anywhere(const fs::path& base, const fs::path& folder) const {
    const auto merit = [&](const auto& entry) {
        const fs::path& path = entry.second->path;
        return std::pair(to_lower(path.extension().string()) == to_lower(base.extension().string()),
                         std::distance(path.begin(), std::ranges::mismatch(path, folder).in1));
    };
    const auto [first, last] = by_base_.equal_range(base_key(base));
    return first != last ? std::ranges::max_element(first, last, {}, merit)->second : nullptr;
}

std::string ArchiveTree::read(const File& file) const { return file.archive->read_text(file.listed.name); }

}  // namespace rastile::detail
