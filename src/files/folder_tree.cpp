#include "files/folder_tree.hpp"

#include <algorithm>
#include <set>

#include "base/fail.hpp"

namespace rastile::detail {

FolderTree::FolderTree(const fs::path& folder, const fs::path& root) {
    // Links wait until no plain folder is left, so a new link never renames the files that were there before it.
    std::set<fs::path> plain{folder}, links, seen;
    while (!plain.empty() || !links.empty()) {
        const bool is_link = plain.empty();
        std::set<fs::path>& waiting = is_link ? links : plain;
        const fs::path next = waiting.extract(waiting.begin()).value();
        std::error_code error, ignored;
        if (!root.empty() && leads_out_of(next, root)) {
            closed.push_back(next);
            continue;
        }
        const fs::path real = fs::canonical(next, error);
        if (!error && ((is_link && is_inside(folder, real)) || !seen.insert(real).second)) {
            repeats.push_back(next);
            continue;
        }
        for (fs::directory_iterator entry(next, error), end; !error && entry != end; entry.increment(error)) {
            if (!entry->is_directory(ignored)) {
                files.push_back(entry->path());
            } else {
                (entry->is_symlink(ignored) ? links : plain).insert(entry->path());
            }
        }
        if (error) closed.push_back(next);
    }
    std::ranges::sort(files);
}

void check_can_list(const fs::path& folder) {
    std::error_code error;
    for (fs::directory_iterator entry(folder, error), end; !error && entry != end;) entry.increment(error);
    if (error) fail("{}: cannot list the folder: {}", folder.string(), error.message());
}

std::vector<fs::path> files_below(const fs::path& folder) {
    FolderTree tree(folder);
    std::ranges::for_each(tree.closed, check_can_list);
    return std::move(tree.files);
}

}  // namespace rastile::detail
