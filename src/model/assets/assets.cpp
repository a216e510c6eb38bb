#include "model/assets/assets.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "files/names.hpp"
#include "files/text.hpp"

namespace rastile::detail {
namespace {

std::string with_slashes(std::string_view name) {
    std::string path(name);
    std::ranges::replace(path, '\\', '/');
    return path;
}

/// A `#` may be part of a name, or start a comment.
std::array<std::string_view, 2> spellings(std::string_view written) {
    return {unquote(written), unquote(strip_comment(written))};
}

bool is_plausible(std::string_view name) {
    return !name.empty() && name.size() < 4096 && name.find('\0') == std::string_view::npos;
}

}  // namespace

Assets::Assets(const FileReader* reader, const fs::path& root) : reader_(reader) {
    if (!root.empty()) confine(root);
}

void Assets::confine(const fs::path& root) {
    std::error_code error;
    if (is_on_disk() && !fs::is_directory(root, error)) fail("{}: the asset root is not a folder", root.string());
    roots_.push_back(root);
}

bool Assets::allows(const fs::path& path) const {
    return std::ranges::all_of(roots_, [&](const fs::path& root) {
        if (is_on_disk()) return is_inside(path, root);
        const fs::path relative = path.lexically_normal().lexically_relative(root.lexically_normal());
        return !relative.empty() && *relative.begin() != "..";
    });
}

fs::path Assets::place(const fs::path& folder, const fs::path& name) const {
    return name.is_absolute() && !mirror.empty() ? mirror / name.relative_path() : folder / name;
}

std::optional<fs::path> Assets::accept(const fs::path& path) {
    if (!allows(path)) return std::nullopt;
    if (is_on_disk()) {
        std::error_code error;
        return fs::is_regular_file(path, error) ? std::optional(*found.insert(path).first) : std::nullopt;
    }
    const auto [entry, is_new] = from_reader_.try_emplace(path.lexically_normal());
    if (is_new && *reader_) entry->second = (*reader_)(entry->first.generic_string());
    return entry->second ? std::optional(entry->first) : std::nullopt;
}

std::optional<fs::path> Assets::find(const fs::path& folder, std::string_view written) {
    for (const std::string_view name : spellings(written)) {
        if (!is_plausible(name)) continue;
        if (auto path = is_on_disk() ? accept(place(folder, to_utf8(name))) : std::nullopt) return path;
        if (auto path = accept(place(folder, with_slashes(to_utf8(name))))) return path;
        if (auto path = is_on_disk() ? accept(place(folder, name)) : std::nullopt) return path;
    }
    return std::nullopt;
}

std::optional<fs::path> Assets::search(const fs::path& folder, std::string_view written) {
    if (auto path = find(folder, written)) return path;
    std::vector<fs::path> names;
    for (const std::string_view name : spellings(written)) {
        if (!is_plausible(name)) continue;
        // Only once it is decoded can a backslash be told from the second byte of a character.
        for (const std::string& reading : readings_of(name)) names.emplace_back(with_slashes(reading));
        if (is_plausible(percent_decoded(name))) names.emplace_back(with_slashes(to_utf8(percent_decoded(name))));
    }
    names.erase(std::unique(names.begin(), names.end()), names.end());
    for (const fs::path& whole : names) {
        const fs::path base = whole.filename();
        for (const fs::path& relative : {whole.relative_path(), base, "textures" / base, "../textures" / base,
                                         "../materials/textures" / base, ".." / base}) {
            if (auto path = in_any_case(folder, relative)) return path;
        }
    }
    for (const fs::path& whole : is_on_disk() ? names : std::vector<fs::path>()) {
        if (auto path = in_usual_folders(folder, whole.filename(), 3)) return path;
        if (auto path = in_usual_folders(folder / "..", whole.filename(), 2)) return path;
    }
    for (const fs::path& whole : last_resort ? names : std::vector<fs::path>()) {
        if (const fs::path path = last_resort(whole.filename()); !path.empty()) return accept(path);
    }
    return std::nullopt;
}

const FolderListing& Assets::listing(const fs::path& folder) {
    std::shared_ptr<const FolderListing>& known = listings_[folder];
    const fs::path listed = folder.empty() ? "." : folder;
    if (!known)
        known = allows(listed) ? FolderListing::of(listed, takes_stale_listings_) : std::make_shared<FolderListing>();
    return *known;
}

std::optional<fs::path> Assets::in_any_case(fs::path folder, const fs::path& relative) {
    if (auto path = accept(folder / relative)) return path;
    if (!is_on_disk()) return accept(folder / to_lower(relative.string()));
    for (const fs::path& step : relative) {
        if (step == ".." || step == ".") {
            folder /= step;
            continue;
        }
        const std::map<std::string, fs::path>& entries = listing(folder).by_folded_name;
        const auto match = entries.find(folded(step.string()));
        if (match == entries.end()) return std::nullopt;
        folder /= match->second;
    }
    return accept(folder);
}

std::optional<fs::path> Assets::in_usual_folders(const fs::path& folder, const fs::path& base, int depth) {
    for (const auto& [key, name] : listing(folder).usual_folders) {
        // Beside this model's folder, one that merely has such a word in its name is another model's.
        if (folder.filename() == ".." && key.size() > std::string_view("sourceimages").size()) continue;
        if (auto path = in_any_case(folder / name, base)) return path;
        if (auto path = depth > 1 ? in_usual_folders(folder / name, base, depth - 1) : std::nullopt) return path;
    }
    return std::nullopt;
}

std::string_view Assets::explain_missing(const fs::path& folder, std::string_view written) const {
    const fs::path path = place(folder, with_slashes(unquote(written)));
    std::error_code error;
    if (!is_plausible(written)) return "was not found";
    if (!allows(path)) return "is outside the asset root";
    return is_on_disk() && fs::exists(path, error) ? "is not a regular file" : "was not found";
}

std::string Assets::read(const fs::path& path) const {
    return is_on_disk() ? read_file(path) : from_reader_.at(path).value_or("");
}

fs::path Assets::identity(const fs::path& path) const {
    std::error_code error;
    const fs::path canonical = is_on_disk() ? fs::canonical(path, error) : path;
    return error ? path : canonical;
}

}  // namespace rastile::detail
