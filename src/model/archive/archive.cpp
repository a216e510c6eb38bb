// Chooses a model in a ZIP archive, and has its own reader read it with the archive for a disk.
#include <fmt/ranges.h>

#include "base/diagnostics.hpp"
#include "files/file_kind.hpp"
#include "files/text.hpp"
#include "model/archive/archive_tree.hpp"
#include "model/cad/references.hpp"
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
        for (const StepReference& reference : references_in_step(is_step(model) ? tree.read(*model) : ""))
            parts.insert(tree.find_anywhere(fs::path(reference.name).filename(), folder));
    }
    const auto is_part = [&](const ArchiveTree::File* file) { return parts.contains(file); };
    if (!std::ranges::all_of(models, is_part)) std::erase_if(models, is_part);
}

/// Returns why the first that could not be opened could not.
std::string open_inner_archives(ArchiveTree& tree) {
    std::string fault;
    for (std::size_t index = 0, outer_count = tree.files.size(); index < outer_count; ++index) try {
            const ArchiveTree::File& file = tree.files[index];
            const std::string extension = to_lower(file.path.extension().string());
            if (extension == ".zip") tree.open_inner(file);
            if (extension == ".rar" || extension == ".7z")
                fail("{}: only ZIP archives are opened; unpack this one", (tree.root / file.path).string());
        } catch (const Error& error) {
            if (fault.empty()) fault = error.what();
        }
    return fault;
}

std::string list_of(std::span<const ArchiveTree::File* const> files) {
    constexpr std::size_t most_listed = 8;
    std::vector<std::string> names;
    for (const ArchiveTree::File* file : files.first(std::min(files.size(), most_listed)))
        names.push_back("'" + printable(file->path.string()) + "'");
    return fmt::format("{}{}", fmt::join(names, ", "), files.size() > most_listed ? " and more" : "");
}

[[noreturn]] void fail_as_modelless(const ArchiveTree& tree, const std::string& reason) {
    for (const ArchiveTree::File& file : tree.files) {
        if (const auto kind = describe_foreign_model(file.path))
            throw Unreadable(fmt::format("{}: it holds no model that is read; '{}' is {}", tree.root.string(),
                                         printable(file.path.string()), *kind));
    }
    throw Unreadable(fmt::format("{}: this ZIP archive holds no model{}", tree.root.string(),
                                 reason.empty() ? "" : " that is read; " + reason));
}

/// The one that is asked for, or else all, with the best first.
ArchiveFiles candidates_in(const ArchiveTree& tree, const std::string& wanted) {
    ArchiveFiles models = models_in(tree);
    if (wanted.empty() || (models.empty() && tree.find(wanted) == nullptr)) {
        drop_assemblies_parts(tree, models);
        return models;
    }
    const ArchiveTree::File* file = tree.find(wanted);
    if (file == nullptr && !fs::path(wanted).has_parent_path()) file = tree.find_anywhere(wanted, {});
    if (file == nullptr)
        fail("{}: it has no entry '{}'; its models are {}", tree.root.string(), printable(wanted), list_of(models));
    return {file};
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

/// A name alone makes no model: compilers write .obj files too.
const ModelReader& reader_of_entry(ByteSource& content) try { return reader_for(content); } catch (const Error& error) {
    throw Unreadable(error.what());
}

Scene read_entry(const ArchiveTree& tree, const ArchiveTree::File& model, Loader& loader) {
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
    const ModelReader& reader = reader_of_entry(content);
    if (reader.read == read_scene_file || reader.read == read_archive)
        fail("{}: it is {}, which is not read from inside an archive", path.string(),
             reader.read == read_archive ? "an archive" : "a scene file");
    try {
        Scene scene = reader.read(content, path, loader);
        scene.source.format = reader.format;
        return scene;
    } catch (const Error&) {
        loader.decode_textures();  // while their files can be read
        throw;
    }
}

}  // namespace

bool is_archive(ByteSource& source) { return source.peek(4) == "PK\3\4" || source.peek(4) == "PK\5\6"; }

Scene read_archive(ByteSource& source, const fs::path& /*path*/, Loader& loader) {
    ArchiveTree tree(source.take_rest(), source.name());
    const std::string closed = open_inner_archives(tree);
    ArchiveFiles models = candidates_in(tree, to_utf8(loader.options.entry));
    if (models.empty()) fail_as_modelless(tree, closed);
    if (!closed.empty()) add_warning(loader.notes, {"unopened-archive", closed, {}});

    // Beside a character lie files that hold only its animations, and beside an export, one that is too old.
    const std::vector<Warning> warnings = loader.warnings, notes = loader.notes;
    std::exception_ptr first_failure;
    std::string first_fault;
    for (auto model = models.begin(); model != models.end(); ++model) try {
            Scene scene = read_entry(tree, **model, loader);
            const std::string drawn = list_of({model, 1});
            if (first_failure)
                add_warning(loader.warnings,
                            {"unreadable-entry", fmt::format("{}; {} is drawn", first_fault, drawn), {}});
            if (model + 1 != models.end())
                add_warning(loader.notes, {"several-models",
                                           fmt::format("{} is drawn; --entry can choose {}", drawn,
                                                       list_of({model + 1, models.end()})),
                                           tree.root.string()});
            return scene;
        } catch (const Error& error) {
            if (!first_failure) first_failure = std::current_exception(), first_fault = error.what();
            loader.warnings = warnings, loader.notes = notes;
        }
    std::rethrow_exception(first_failure);
}

}  // namespace rastile::detail
