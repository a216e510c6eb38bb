#pragma once

#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "rastile/scene.hpp"

namespace rastile::cli {

enum ExitStatus { success = 0, failed = 1, unusable = 2 };

/// Everything that the command line gave. Each command reads its own part.
struct Arguments {
    std::string input, second_input, output;
    std::vector<std::string> inputs, only;
    Settings render, comparison;
    std::string point, from = "world", model_matrix, origin = "top-left", pixel_center = "half";
    std::string diff, junit, report, failures, out_dir, root, manifest, format = "png";
    double time_limit = std::numeric_limits<double>::infinity();
    int frames = 30;
    bool json = false, update = false, skip_existing = false, skip_unchanged = false, prune = false, unused = false;
};

ExitStatus render(const Arguments& arguments);
ExitStatus bench(const Arguments& arguments);
ExitStatus project(const Arguments& arguments);
ExitStatus info(const Arguments& arguments);
ExitStatus compare(const Arguments& arguments);
ExitStatus test(const Arguments& arguments);
ExitStatus batch(const Arguments& arguments);

}  // namespace rastile::cli
