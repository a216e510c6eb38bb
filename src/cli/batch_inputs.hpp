#pragma once

#include "commands.hpp"
#include "job/batch/plan.hpp"

namespace rastile::cli {

/// Fills in the request's inputs. "-" stands for the names on standard input. On Windows, `*` and `?` are expanded.
void list_inputs(const Arguments& arguments, detail::BatchRequest& request);

}  // namespace rastile::cli
