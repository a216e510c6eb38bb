#include "batch_inputs.hpp"

#include <iostream>

#include "console.hpp"
#include "files/text.hpp"
#include "files/wildcards.hpp"
#include "platform/host_system.hpp"

namespace rastile::cli {
namespace {

namespace fs = std::filesystem;

/// One to a line, or ended by zero bytes. PowerShell writes UTF-16, and other editors a byte order mark.
std::vector<fs::path> read_names() {
    std::string list(std::istreambuf_iterator<char>(std::cin), {});
    if (list.starts_with("\xFF\xFE") || list.starts_with("\xFE\xFF") || list.starts_with("\xEF\xBB\xBF"))
        list = detail::decode_text(std::move(list));
    const std::string_view endings = list.find('\0') != std::string::npos ? std::string_view("\0", 1) : "\r\n";
    std::vector<fs::path> names;
    for (std::size_t begin = 0, end = 0; begin < list.size(); begin = end + 1) {
        end = std::min(list.find_first_of(endings, begin), list.size());
        const std::string name = list.substr(begin, end - begin);
        if (name.find_first_not_of(" \t\r\n") != std::string::npos) names.emplace_back(name);
    }
    return names;
}

bool is_deleted_file(const fs::path& name) {
    std::error_code error;
    return name.has_extension() && fs::symlink_status(name, error).type() == fs::file_type::not_found;
}

}  // namespace

void list_inputs(const Arguments& arguments, detail::BatchRequest& request) {
    for (const std::string& word : arguments.inputs) {
        if (word == "-") {
            std::ranges::copy(read_names(), std::back_inserter(request.listed_inputs));
        } else if (platform::is_windows()) {
            std::ranges::copy(detail::expand_wildcards(word), std::back_inserter(request.inputs));
        } else {
            request.inputs.emplace_back(word);
        }
    }
    // A list of what has changed also names the files that were deleted, which are for pruning.
    const auto deleted = std::ranges::find_if(request.listed_inputs, is_deleted_file);
    if (!arguments.prune || deleted == request.listed_inputs.end()) return;
    Warning note{"deleted-input", "it does not exist, and is taken to have been deleted", deleted->string()};
    note.count = std::erase_if(request.listed_inputs, is_deleted_file);
    print_notes({note}, arguments.render);
}

}  // namespace rastile::cli
