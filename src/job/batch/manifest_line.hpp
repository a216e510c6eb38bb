#pragma once

#include <map>

#include "files/files.hpp"
#include "rastile/job.hpp"

namespace rastile::detail {

/// One record of a manifest. docs/batches.md describes its keys.
struct ManifestLine {
    /// Digests by name, from the folder of `output`. An empty one is not known.
    using Files = std::map<std::string, std::string>;

    std::string input{}, output{}, status{}, error{};
    std::vector<std::string> warnings{}, notes{};
    double seconds = 0;
    std::optional<int> frames{};
    std::string fingerprint{}, directory{}, replaced{};
    Files outputs{}, earlier_outputs{};
    std::string naming{};
    std::map<std::string, std::string> earlier_namings{};  ///< By the names in `earlier_outputs`.

    static ManifestLine of(const Job& job, std::string_view status);
    /// Nothing unless the text is a record.
    static std::optional<ManifestLine> parse(std::string_view text);
    std::string text() const;

    /// A name as a line holds it, which must be UTF-8.
    static std::string stored(const fs::path& name);
    /// The key in `outputs` of a file, which is named as `output` is.
    std::string name_of(const fs::path& file) const;
    bool has_failed() const { return status == "failed"; }
};

/// A line, with the places that its names stand for.
struct PlacedLine {
    /// `out_dir` is in normal form. If the line's own directory does not lead into it, the tree has been moved.
    PlacedLine(ManifestLine record, const fs::path& out_dir);

    /// The normal form, but ".." after a link goes where the system would take it.
    static fs::path place_of(const fs::path& name);

    struct Listed {
        std::string digest, naming;
    };
    /// All that it lists, by normal form. A line without digests, as release 1.1 wrote them, lists its `output`.
    std::map<fs::path, Listed> files() const;
    /// Whether nothing is at `input`. False if its name could not be stored.
    bool input_is_gone() const;

    ManifestLine line;
    fs::path input, output;  ///< In normal form.
    /// False if the input's name is relative to a directory that is gone, or that the line does not give.
    bool input_is_placed = true;
};

}  // namespace rastile::detail
