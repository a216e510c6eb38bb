#pragma once

#include <set>

#include "job/batch/plan.hpp"

namespace rastile::detail {

struct BatchInput {
    enum class Role {
        model,
        neighbour,     ///< It is not drawn, but keeps its names.
        closed_folder  ///< Its job fails, and says why.
    };

    fs::path given;
    fs::path place;  ///< Its normal form, spelled as below the root.
    Role role = Role::model;
    bool is_named = false;  ///< Otherwise it was found in a folder.
};

/// The files and folders that a batch is given, searched for models.
class BatchInputs {
public:
    explicit BatchInputs(const BatchRequest& request);

    fs::path root;
    std::map<fs::path, BatchInput> all;  ///< By `NameKeys`.
    std::set<fs::path> passed_over;
    std::vector<Warning> notes;
    std::map<fs::path, std::string> refused;  ///< Listed inputs, with their errors.

private:
    void add(const fs::path& input);
    fs::path place_of(const fs::path& input) const;
    void add_folder(const fs::path& folder, const fs::path& place);
    void add_neighbours(const fs::path& folder, const fs::path& place);

    fs::path asset_root_;
    bool has_fixed_root_;
    NameKeys key_of_;
    std::set<fs::path> listed_folders_;
};

}  // namespace rastile::detail
