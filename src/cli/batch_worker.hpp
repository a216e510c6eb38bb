// What a batch asks of its worker processes.
#pragma once

#include "rastile/job.hpp"

namespace rastile::cli {

std::string request_for(const Job& job, const Resume& resume);
/// Runs the job, and returns its line of the manifest. The first request chooses the process's renderer.
std::string answer_request(const std::string& request);

}  // namespace rastile::cli
