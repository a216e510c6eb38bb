#include "rastile/load.hpp"

#include "base/diagnostics.hpp"
#include "base/parallel.hpp"
#include "model/advice.hpp"
#include "model/readers.hpp"

namespace rastile {
namespace detail {

void check_stays_in_root(const fs::path& input, const LoadOptions& options) {
    if (!options.asset_root.empty() && input != "-" && leads_out_of(input, options.asset_root))
        fail("{}: it is a link that leads outside the asset root", input.string());
}

namespace {

/// Every variant knows the names in all of them.
void edit(Edits edits, Scene& scene, const std::string& file, Loader& loader) {
    if (edits.empty()) return;
    std::vector<Warning> notes;
    naming(file, [&] { edits.check_names(scene.instances, loader.notes_unknown_names ? &notes : nullptr); });
    for (const Warning& note : notes) loader.notes.push_back({note.kind, note.message, file});
    const bool lacked_uvs = has_texture_without_uvs(scene.instances);
    edits.apply_to(scene);
    if (!lacked_uvs && has_texture_without_uvs(scene.instances))
        loader.notes.push_back({"missing-uvs", std::string(texture_without_uvs), file});
    for (Scene& other : loader.other_variants) edits.apply_to(other);
}

Scene load(ByteSource& source, const fs::path& path, Loader& loader) {
    if (loader.assets.is_on_disk() && path != "-") loader.assets.found.insert(path);
    Scene scene;
    Edits edits;
    ThreadPool(loader.options.threads).run([&] {
        if (!loader.options.texture.empty()) loader.forced_texture = loader.require_texture(loader.options.texture);
        const ModelReader& model_reader = reader_for(source);
        scene = model_reader.read(source, path, loader);
        if (scene.source.format.empty()) scene.source.format = model_reader.format;
        edits = naming(source.name(), [&] { return loader.read_edits(); });
    });
    if (loader.options.strict.value_or(false)) fail_on_warnings(loader.warnings);
    scene.source.files.assign(loader.assets.found.begin(), loader.assets.found.end());
    scene.source.textures = loader.textures.decoded_files();
    scene.source.warnings = std::move(loader.warnings);
    for (Warning& flaw : loader.textures.flaws()) add_warning(loader.notes, std::move(flaw));
    for (Warning& note : advice_on(scene, loader.options, source.name())) add_warning(loader.notes, std::move(note));
    edit(std::move(edits), scene, source.name(), loader);
    scene.source.notes = std::move(loader.notes);
    return scene;
}

Scene load_file(const fs::path& path, Loader& loader) {
    check_stays_in_root(path, loader.options);
    ByteSource source(path, true);
    return load(source, path, loader);
}

}  // namespace

ModelSurvey survey_model(const fs::path& path, const LoadOptions& options) {
    Loader loader{.options = options, .assets = Assets(nullptr, options.asset_root), .finds_files_only = true};
    loader.assets.found.insert(path);
    if (!options.texture.empty()) loader.assets.found.insert(options.texture);
    ModelSurvey survey;
    try {
        check_stays_in_root(path, options);
        ByteSource source(path, false);
        survey.variants = reader_for(source).read(source, path, loader).source.variants;
        loader.read_edits();
    } catch (const Unreadable& error) {
        survey.unreadable = error.what();
    } catch (const Error&) {
        // Whoever loads it will report that.
    }
    survey.files = std::move(loader.assets.found);
    return survey;
}

Scene load_mirrored(const fs::path& path, const LoadOptions& options, const fs::path& mirror) {
    Loader loader{.options = options, .assets = Assets(nullptr, options.asset_root)};
    loader.assets.mirror = mirror;
    return load_file(path, loader);
}

std::vector<Scene> load_for_job(const fs::path& path, const LoadOptions& options, const JobLoad& wishes) {
    Loader loader{.options = options,
                  .assets = Assets(nullptr, options.asset_root),
                  .reads_each_variant = wishes.each_variant,
                  .notes_unknown_names = wishes.notes_unknown_names};
    std::vector<Scene> scenes(1);
    scenes[0] = load_file(path, loader);
    for (Scene& other : loader.other_variants) {
        other.source = scenes.front().source;
        scenes.push_back(std::move(other));
    }
    return scenes;
}

}  // namespace detail

Scene load_scene(const std::filesystem::path& path, const LoadOptions& options) {
    return detail::load_mirrored(path, options, {});
}

Scene load_scene_from_memory(std::string_view bytes, const FileReader& read_file, const LoadOptions& options) {
    detail::ByteSource source(std::string("<memory>"), bytes);
    detail::Loader loader{.options = options, .assets = detail::Assets(&read_file, options.asset_root)};
    return detail::load(source, {}, loader);
}

}  // namespace rastile
