#pragma once

#include "model/gltf/buffers.hpp"

namespace rastile::detail::gltf {

/// A checked array of numbers, vectors or matrices. It reads them where they lie.
class Accessor {
public:
    /// Throws unless an element has from `least` to `most` components. `decoded` replaces its buffer view: it holds
    /// elements of its own type, with no gaps.
    Accessor(Buffers& buffers, const JsonNode& reference, int least, int most, const SharedBytes& decoded = {});

    /// Components that an element lacks are 0, but for a fourth, which is 1.
    glm::vec4 vector(std::size_t index) const;
    glm::mat4 matrix(std::size_t index) const;
    std::uint32_t integer(std::size_t index, int place = 0) const;
    /// Every component of every element.
    std::vector<float> all() const;

    /// Throws if it has no bytes, and yet too many elements to make room for.
    void check_dataless_count() const;
    bool holds_indices() const;

    JsonNode node;
    std::size_t count;
    int components;

private:
    void read_sparse(Buffers& buffers, const JsonNode& sparse);
    /// Null for one that is all zeros.
    const char* element(std::size_t index) const;
    float component(const char* from, int index) const;

    std::size_t type_, stride_ = 0;
    bool is_normalized_;
    SharedBytes bytes_, sparse_values_;
    std::vector<std::uint32_t> sparse_indices_;
};

/// What KHR_draco_mesh_compression holds for one primitive.
struct DracoPrimitive {
    std::vector<std::uint32_t> indices;
    std::map<std::string, SharedBytes> attributes;
};

DracoPrimitive decode_draco(Buffers& buffers, const JsonNode& primitive, const JsonNode& compression);

enum ComponentType : std::size_t { int8 = 5120, uint8, int16, uint16, uint32 = 5125, float32 };
/// Throws for a type that glTF does not have.
std::size_t component_bytes(const JsonNode& type);

}  // namespace rastile::detail::gltf
