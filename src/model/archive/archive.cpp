// Chooses a model in a ZIP archive, and has its own reader read it with the archive for a disk.
#include <fmt/ranges.h>

#include "base/diagnostics.hpp"
#include "files/file_kind.hpp"
#include "files/text.hpp"
#include "model/archive/archive_tree.hpp"
#include "model/readers.hpp"

namespace rastile::detail {
namespace {

using ArchiveFiles = std::vector<const ArchiveTree::File*>;

/// The formats that keep most of a model's look come first.
constexpr auto formats_by_merit =
    std::to_array<std::string_view>({"glTF", "3MF", "FBX", "OBJ", "STEP", "IGES", "PLY", "STL"});

std::ptrdiff_t merit_of(const ArchiveTree::File& file) {
    const ModelSuffix* suffix = suffix_of(file.path);
    return std::ranges::find(formats_by_merit, suffix != nullptr ? suffix->format : "") - formats_by_merit.begin();
}

/// The best first: by format, then the nearest to the top, then the largest.
ArchiveFiles models_in(const ArchiveTree& tree) {
    ArchiveFiles models;
    for (const ArchiveTree::File& file : tree.files) {
        if (merit_of(file) < std::ssize(formats_by_merit)) models.push_back(&file);
    }
    std::ranges::stable_sort(models, {}, [](const ArchiveTree::File* file) {
        return std::tuple(merit_of(*file), std::distance(file->path.begin(), file->path.end()), ~file->listed.size);
    });
    return models;
}

/// The parts of a STEP assembly are files of their own, and larger than it.
void drop_assemblies_parts(const ArchiveTree& tree, ArchiveFiles& models) {
    const auto is_step = [](const ArchiveTree::File* file) { return suffix_of(file->path)->format == "STEP"; };
    if (models.size() < 2 || !is_step(models[0]) || !is_step(models[1])) return;
    std::set<const ArchiveTree::File*> parts;
    for (const ArchiveTree::File* model : models) {
        const fs::path folder = model->path.parent_path();
        for (const std::string& name :
             is_step(model) ? files_named_in_step(tree.read(*model)) : std::vector<std::string>())
            parts.insert(tree.find_anywhere(fs::path(name).filename(), folder));
    }
    const auto is_part = [&](const ArchiveTree::File* file) { return parts.contains(file); };
    if (!std::ranges::all_of(models, is_part)) std::erase_if(models, is_part);
}

void open_inner_archives(ArchiveTree& tree) {
    for (std::size_t index = 0, outer_count = tree.files.size(); index < outer_count; ++index) {
        if (to_lower(tree.files[index].path.extension().string()) == ".zip") tree.open_inner(tree.files[index]);
    }
}

std::string list_of(std::span<const ArchiveTree::File* const> files) {
    constexpr std::size_t most_listed = 8;
    std::vector<std::string> names;
    for (const ArchiveTree::File* file : files.first(std::min(files.size(), most_listed)))
        names.push_back("'" + printable(file->path.string()) + "'");
    return fmt::format("{}{}", fmt::join(names, ", "), files.size() > most_listed ? " and more" : "");
}

[[noreturn]] void fail_as_modelless(const ArchiveTree& tree) {
    for (const ArchiveTree::File& file : tree.files) {
        if (const auto kind = describe_foreign_model(file.path))
            throw Unreadable(fmt::format("{}: it holds no model that is read; '{}' is {}", tree.root.string(),
                                         printable(file.path.string()), *kind));
    }
    throw Unreadable(fmt::format("{}: this ZIP archive holds no model", tree.root.string()));
}

const ArchiveTree::File& choose_model(ArchiveTree& tree, Loader& loader) {
    const std::string wanted = to_utf8(loader.options.entry);
    const auto named = [&] {
        const ArchiveTree::File* file = tree.find(wanted);
        return file != nullptr || fs::path(wanted).has_parent_path() ? file : tree.find_anywhere(wanted, {});
    };
    if (wanted.empty() ? models_in(tree).empty() : named() == nullptr) open_inner_archives(tree);
    if (const ArchiveTree::File* file = wanted.empty() ? nullptr : named()) return *file;
    ArchiveFiles models = models_in(tree);
    if (models.empty()) fail_as_modelless(tree);
    if (!wanted.empty())
        fail("{}: it has no entry '{}'; its models are {}", tree.root.string(), printable(wanted), list_of(models));
    drop_assemblies_parts(tree, models);
    if (models.size() > 1)
        add_warning(loader.notes,
                    {"several-models",
                     fmt::format("{} is drawn; --entry can choose {}", list_of(std::span(models).first(1)),
                                 list_of(std::span(models).subspan(1))),
                     tree.root.string()});
    return *models.front();
}

/// Gives a loader other assets for as long as it lasts.
class AssetSwap {
public:
    AssetSwap(Loader& loader, Assets inner) : loader_(loader), outer_(std::exchange(loader.assets, std::move(inner))) {}
    AssetSwap(const AssetSwap&) = delete;
    AssetSwap& operator=(const AssetSwap&) = delete;
    ~AssetSwap() { loader_.assets = std::move(outer_); }

private:
    Loader& loader_;
    Assets outer_;
};

}  // namespace

bool is_archive(ByteSource& source) { return source.peek(4) == "PK\3\4" || source.peek(4) == "PK\5\6"; }

Scene read_archive(ByteSource& source, const fs::path& /*path*/, Loader& loader) {
    ArchiveTree tree(source.take_rest(), source.name());
    const ArchiveTree::File& model = choose_model(tree, loader);
    const FileReader read_file = [&](const std::string& path) -> std::optional<std::string> {
        const ArchiveTree::File* file = tree.find(fs::path(path).lexically_relative(tree.root.lexically_normal()));
        return file != nullptr ? std::optional(tree.read(*file)) : std::nullopt;
    };
    Assets inside(&read_file, tree.root);
    inside.last_resort = [&](const fs::path& base) {
        const ArchiveTree::File* file = tree.find_anywhere(base, model.path.parent_path());
        return file != nullptr ? tree.root / file->path : fs::path();
    };
    const AssetSwap swap(loader, std::move(inside));

    const fs::path path = tree.root / model.path;
    const std::string bytes = tree.read(model);
    ByteSource content(path.string(), bytes);
    const ModelReader& reader = reader_for(content);
    if (reader.read == read_scene_file || reader.read == read_archive)
        fail("{}: it is {}, which is not read from inside an archive", path.string(),
             reader.read == read_archive ? "an archive" : "a scene file");
    Scene scene = reader.read(content, path, loader);
    scene.source.format = reader.format;
    return scene;
}

}  // namespace rastile::detail
