// How a model gets from the process that reads it to the one that asked.
#pragma once

#include <cstdio>

#include "image/cad_codec.hpp"

namespace rastile::detail::cad {

/// It arrives even if the process then crashes. Any thread may call this.
void send_fault(std::FILE* answer, const CadModel::Fault& fault);
/// Its shapes and nodes. This comes last.
void send_model(std::FILE* answer, const CadModel& model);

/// If no whole model has come, it has no nodes, and its first fault says so.
CadModel receive_model(std::string_view answer);

}  // namespace rastile::detail::cad
