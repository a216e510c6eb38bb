#include "files/file_identity.hpp"

#include <algorithm>
#include <random>

#include "files/names.hpp"
#include "platform/file.hpp"

namespace rastile::detail {
namespace {

bool is_there(const fs::path& path) {
    std::error_code error;
    return fs::exists(fs::symlink_status(path, error));
}

/// Stops at the first name for which `is_wanted` holds, and returns it.
template <class Test>
std::optional<std::string> find_in_folder(const fs::path& folder, const Test& is_wanted) {
    std::error_code error;
    for (fs::directory_iterator entry(folder, error), end; !error && entry != end; entry.increment(error)) {
        if (const std::string name = entry->path().filename().string(); is_wanted(name)) return name;
    }
    return std::nullopt;
}

std::string with_other_case(std::string name) {
    for (char& c : name) c = static_cast<char>((c | 0x20) >= 'a' && (c | 0x20) <= 'z' ? c ^ 0x20 : c);
    return name;
}

/// Whether the disk finds a name by a spelling that it does not list. An empty folder gets a name for a moment.
std::optional<bool> folder_ignores_case(const fs::path& folder) {
    const auto has_letters = [](const std::string& name) { return with_other_case(name) != name; };
    if (const std::optional<std::string> name = find_in_folder(folder, has_letters)) {
        const std::string other = with_other_case(*name);
        return is_there(folder / other) && !find_in_folder(folder, [&](const auto& each) { return each == other; });
    }
    const std::string probe = ".rastile-" + std::to_string(std::random_device()()) + ".tmp";
    std::error_code error;
    if (!is_there(folder) || !fs::create_directory(folder / probe, error)) return std::nullopt;
    const bool is_found = is_there(folder / with_other_case(probe));
    fs::remove(folder / probe, error);
    return is_found;
}

bool is_same_name(const fs::path& folder, const fs::path& a, const fs::path& b) {
    if (a == b) return true;
    const std::string key = folded(a.string());
    if (key != folded(b.string()) || is_there(folder / a) != is_there(folder / b)) return false;
    if (!is_there(folder / a)) {
        NameKeys key_of;
        return key_of(folder / a) == key_of(folder / b);
    }
    // Both are found. They are one if the folder lists only one like them.
    int alike = 0;
    find_in_folder(folder, [&](const std::string& name) { return folded(name) == key && ++alike > 1; });
    return alike == 1;
}

/// How many more steps `path` has than `start`, if it starts with those. Both are resolved.
std::optional<std::ptrdiff_t> steps_after(const fs::path& start, const fs::path& path) {
    if (start.empty()) return std::nullopt;
    fs::path folder;
    auto step = path.begin();
    for (const fs::path& own : start) {
        if (own.empty()) break;  // after a slash at the end
        if (step == path.end() || !is_same_name(folder, own, *step++)) return std::nullopt;
        folder /= own;
    }
    return std::count_if(step, path.end(), [](const fs::path& rest) { return !rest.empty(); });
}

}  // namespace

fs::path resolved(const fs::path& path) {
    std::error_code error;
    const fs::path result = fs::weakly_canonical(fs::absolute(path, error), error);
    return error ? fs::path() : result;
}

bool is_same_file(const fs::path& a, const fs::path& b) {
    return platform::have_one_id(a, b) || steps_after(resolved(a), resolved(b)) == 0;
}

bool is_inside(const fs::path& path, const fs::path& folder) {
    return steps_after(resolved(folder), resolved(path)).has_value();
}

bool leads_out_of(const fs::path& path, const fs::path& folder) {
    if (is_inside(path, folder)) return false;
    for (fs::path above = normal_form(path); above.has_relative_path();) {
        if (is_inside(above = above.parent_path(), folder)) return true;
    }
    return false;
}

fs::path normal_form(const fs::path& path) {
    const fs::path normal = fs::absolute(path.empty() ? "." : path).lexically_normal();
    return normal.has_filename() ? normal : normal.parent_path();
}

std::optional<fs::path> named_below(const fs::path& place, const fs::path& folder) {
    if (is_named_below(place, folder)) return place;
    for (fs::path above = place; above.has_relative_path(); above = above.parent_path()) {
        if (is_there(above) && is_same_file(above, folder))
            return normal_form(folder / place.lexically_relative(above));
    }
    return std::nullopt;
}

bool is_named_below(const fs::path& path, const fs::path& folder) {
    return std::mismatch(folder.begin(), folder.end(), path.begin(), path.end()).first == folder.end();
}

// NOLINTNEXTLINE(misc-no-recursion): as deep as the path
fs::path NameKeys::operator()(const fs::path& place) {
    if (!place.has_relative_path()) return place;
    const Folder& parent = folder(place.parent_path());
    return parent.key / (parent.ignores_case ? fs::path(folded(place.filename().string())) : place.filename());
}

// NOLINTNEXTLINE(misc-no-recursion): likewise
const NameKeys::Folder& NameKeys::folder(const fs::path& place) {
    if (const auto known = folders_.find(place); known != folders_.end()) return known->second;
    const bool is_inherited = place.has_relative_path() && folder(place.parent_path()).ignores_case;
    return folders_[place] = {(*this)(place), folder_ignores_case(place).value_or(is_inherited)};
}

}  // namespace rastile::detail
