#include "job/batch/inputs.hpp"

#include "base/diagnostics.hpp"
#include "files/file_kind.hpp"
#include "files/folder_tree.hpp"
#include "model/readers.hpp"

namespace rastile::detail {
namespace {

fs::path common_folder(const fs::path& a, const fs::path& b) {
    fs::path common;
    for (auto i = a.begin(), j = b.begin(); i != a.end() && j != b.end() && *i == *j; ++i, ++j) common /= *i;
    return common;
}

bool is_model(const fs::path& path) {
    // macOS leaves a "._" file of its own beside each file in an archive.
    return suffix_of(path) != nullptr && !path.filename().string().starts_with("._");
}

}  // namespace

BatchInputs::BatchInputs(const BatchRequest& request)
    : root(request.root.empty() ? request.root : normal_form(request.root)),
      asset_root_(make_load_options(request.settings).asset_root),
      has_fixed_root_(!root.empty()) {
    if (std::error_code error; has_fixed_root_ && !fs::is_directory(request.root, error))
        fail("{}: the root is not a folder", request.root.string());
    for (const fs::path& input : request.inputs) add(input);
    for (const fs::path& input : request.listed_inputs) {
        try {
            add(input);
        } catch (const Error& error) {
            refused.try_emplace(input, error.what());
        }
    }
}

void BatchInputs::add(const fs::path& input) {
    std::error_code error;
    if (!fs::exists(fs::symlink_status(input, error))) fail("{}: no such file or folder", input.string());
    const bool is_folder = fs::is_directory(input, error);
    const fs::path place = place_of(input), folder = is_folder ? place : place.parent_path();
    if (!has_fixed_root_) root = root.empty() ? folder : common_folder(root, folder);
    if (is_folder) return add_folder(input, place);
    all[key_of_(place)] = {input, place, BatchInput::Role::model, true};
    if (has_fixed_root_) add_neighbours(input.parent_path(), folder);
}

fs::path BatchInputs::place_of(const fs::path& input) const {
    if (!has_fixed_root_) return normal_form(input);
    if (const std::optional<fs::path> place = named_below(normal_form(input), root)) return *place;
    fail("{}: it is not below the root, {}", input.string(), root.string());
}

void BatchInputs::add_folder(const fs::path& folder, const fs::path& place) {
    const FolderTree tree(folder, asset_root_);
    // A folder never lists two names that its disk takes for one, even if they fold alike.
    std::set<fs::path> keys;
    const auto add_input = [&](const fs::path& path, BatchInput::Role role) {
        const fs::path own = normal_form(place / path.lexically_relative(folder));
        fs::path key = key_of_(own);
        while (!keys.insert(key).second) key += '/' + own.filename().string();
        all[key] = {path, own, role};
    };
    for (const fs::path& path : tree.files) {
        if (is_model(path)) add_input(path, BatchInput::Role::model);
        if (describe_foreign_model(path)) passed_over.insert(path);
    }
    for (const fs::path& path : tree.closed) add_input(path, BatchInput::Role::closed_folder);
    for (const fs::path& path : tree.repeats)
        add_warning(notes, {"repeated-folder", "this link is not followed: it leads back to what is searched already",
                            path.string()});
}

/// Names collide within a folder, so all its models count, whichever of them are given.
void BatchInputs::add_neighbours(const fs::path& folder, const fs::path& place) {
    if (!listed_folders_.insert(place).second) return;
    std::error_code error, ignored;
    for (fs::directory_iterator entry(place, error), end; !error && entry != end; entry.increment(error)) {
        const fs::path name = entry->path().filename();
        if (is_model(name) && !entry->is_directory(ignored))
            all.try_emplace(key_of_(place / name),
                            BatchInput{folder / name, place / name, BatchInput::Role::neighbour});
    }
}

}  // namespace rastile::detail
