#pragma once

#include "files/byte_source.hpp"
#include "mesh/clustered_mesh.hpp"
#include "model/editing/edits.hpp"
#include "model/texture_cache.hpp"

namespace rastile::detail {

/// For a sound file that holds nothing which this build reads. A batch over a folder passes it over.
struct Unreadable : Error {
    using Error::Error;
};

/// The options that concern every material.
struct MaterialRules {
    std::optional<AlphaMode> alpha;
    bool double_sided = false;
    Texture texture;

    void apply_to(Material& material) const;
};

/// What the readers of one load share.
struct Loader {
    LoadOptions options;
    Assets assets;
    /// Readers only look for the files that a model names, and return an empty scene.
    bool finds_files_only = false;
    /// A model is one part of a scene, so it may well be invisible or lie on its side.
    bool is_in_scene_file = false;
    TextureCache textures{};
    std::vector<Warning> warnings{};
    std::vector<Warning> notes{};
    Texture forced_texture{};  ///< From `LoadOptions::texture`.

    /// Where a file is named.
    struct Mention {
        std::string name;  ///< As written.
        std::string file;
        std::size_t line = 0;
        bool is_optional = false;  ///< Its use is itself a guess, so a fault with it is only a note.
    };

    /// Looks in each folder in turn. It notes a guess, and warns if the texture is missing.
    std::optional<fs::path> find_texture(std::initializer_list<fs::path> folders, const Mention& mention);
    void note_guess(const Mention& mention, const fs::path& found);
    /// Warns once for each kind, and names the other files that it concerns.
    void warn_about_file(const std::string& kind, std::string message, const Mention& mention);
    /// Null if there is no entry, or after a warning.
    Texture texture_of(const TextureCache::Entry* entry, const Mention& mention);
    void decode_textures(SpareWork meanwhile = nullptr) {
        textures.decode_pending(options.defer_textures && !options.strict.value_or(false), meanwhile);
    }
    /// A texture that the user asked for by name. Throws if it cannot be read.
    Texture require_texture(const fs::path& path);

    /// What the options ask to change, with the textures that they name.
    Edits read_edits();
    MaterialRules material_rules() const;
    ClusterOptions cluster_options() const { return {.coplanar = options.coplanar.value_or(Coplanar::automatic)}; }
    /// The scene of a file that holds one mesh, with a note on any stray triangle. `line_of` takes a primitive.
    Scene scene_of(std::shared_ptr<ClusteredMesh> mesh, const std::string& file,
                   const std::function<std::size_t(std::uint32_t)>& line_of = {});

    std::map<std::string, std::vector<std::string>> warned_files{};  ///< By kind.

    /// If `LoadOptions::materials` are a scene file's: its folder, where their textures are.
    std::optional<fs::path> folder_of_rules{};

    /// A glTF file's reader returns its first variant, and puts the others here.
    bool reads_each_variant = false;
    std::vector<Scene> other_variants{};
    bool notes_unknown_names = false;  ///< Otherwise they are errors.
};

/// Takes a model with this axis up into the world.
glm::dmat4 upright(UpAxis axis);

/// `load_scene`, for files that were copied below `mirror`. See `Assets::mirror`.
Scene load_mirrored(const fs::path& path, const LoadOptions& options, const fs::path& mirror);
/// What a job asks of a load, beyond its options.
struct JobLoad {
    bool each_variant = false;
    bool notes_unknown_names = false;
};
/// The model in each of its `SceneSource::variants` if those are asked for, and otherwise as `load_scene` gives it.
std::vector<Scene> load_for_job(const fs::path& path, const LoadOptions& options, const JobLoad& wishes);
/// An input may lie anywhere, but this throws if it is named inside the asset root and a link takes it out.
void check_stays_in_root(const fs::path& input, const LoadOptions& options);

/// What can be told of a model without reading its meshes and textures.
struct ModelSurvey {
    std::set<fs::path> files;  ///< That loading it would read.
    std::vector<std::string> variants;
    std::string unreadable{};  ///< Why it is `Unreadable`, if it is.
};
/// It never throws for a faulty model.
ModelSurvey survey_model(const fs::path& path, const LoadOptions& options);

}  // namespace rastile::detail
