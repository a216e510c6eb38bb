// Neither a model's place nor its time counts here, so a library may be moved or checked out anew.
#pragma once

#include "files/files.hpp"
#include "rastile/job.hpp"

namespace rastile::detail {

/// A length and two checksums.
std::string digest_of_bytes(std::string_view bytes);
/// The same for a file's content. Nothing if it cannot be read.
std::optional<std::string> digest_of_file(const fs::path& path);

/// Changes with whatever can change the job's outputs.
std::string fingerprint(const Job& job);

}  // namespace rastile::detail
