#pragma once

#include "model/gltf/document.hpp"

namespace rastile::detail::gltf {

/// Exporters of scans often leave out `metallicFactor`, which then is 1.
void note_default_metal(const Document& document, std::size_t material, std::vector<Warning>& notes);
/// Only positions, normals and tangents are morphed.
void note_unread_morphs(const Document& document, const JsonNode& node, const JsonNode& mesh,
                        std::vector<Warning>& notes);

}  // namespace rastile::detail::gltf
