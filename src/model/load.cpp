#include "rastile/load.hpp"

#include "base/diagnostics.hpp"
#include "base/parallel.hpp"
#include "model/readers.hpp"

namespace rastile {
namespace detail {

void check_stays_in_root(const fs::path& input, const LoadOptions& options) {
    if (!options.asset_root.empty() && input != "-" && leads_out_of(input, options.asset_root))
        fail("{}: it is a link that leads outside the asset root", input.string());
}

std::set<fs::path> files_named_by(const fs::path& path, const LoadOptions& options) {
    Loader loader{options, Assets(nullptr, options.asset_root), true};
    loader.assets.found.insert(path);
    if (!options.texture.empty()) loader.assets.found.insert(options.texture);
    try {
        check_stays_in_root(path, options);
        ByteSource source(path, false);
        reader_for(source).read(source, path, loader);
    } catch (const Error&) {
        // Whoever loads it will report that.
    }
    return std::move(loader.assets.found);
}

namespace {

Scene load(ByteSource& source, const fs::path& path, const LoadOptions& options, Assets assets) {
    Loader loader{options, std::move(assets)};
    if (loader.assets.is_on_disk() && path != "-") loader.assets.found.insert(path);
    Scene scene;
    ThreadPool(options.threads).run([&] {
        if (!options.texture.empty()) loader.forced_texture = loader.require_texture(options.texture);
        const ModelReader& model_reader = reader_for(source);
        scene = model_reader.read(source, path, loader);
        scene.source.format = model_reader.format;
    });
    if (loader.options.strict.value_or(false)) fail_on_warnings(loader.warnings);
    scene.source.files.assign(loader.assets.found.begin(), loader.assets.found.end());
    scene.source.textures = loader.textures.decoded_files();
    for (Warning& flaw : loader.textures.flaws()) add_warning(loader.notes, std::move(flaw));
    scene.source.warnings = std::move(loader.warnings);
    scene.source.notes = std::move(loader.notes);
    return scene;
}

}  // namespace

Scene load_mirrored(const fs::path& path, const LoadOptions& options, const fs::path& mirror) {
    check_stays_in_root(path, options);
    ByteSource source(path, true);
    Assets assets(nullptr, options.asset_root);
    assets.mirror = mirror;
    return load(source, path, options, std::move(assets));
}

}  // namespace detail

Scene load_scene(const std::filesystem::path& path, const LoadOptions& options) {
    return detail::load_mirrored(path, options, {});
}

Scene load_scene_from_memory(std::string_view bytes, const FileReader& read_file, const LoadOptions& options) {
    detail::ByteSource source(std::string("<memory>"), bytes);
    return detail::load(source, {}, options, detail::Assets(&read_file, options.asset_root));
}

}  // namespace rastile
