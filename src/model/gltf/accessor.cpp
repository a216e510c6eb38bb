#include "model/gltf/accessor.hpp"

#include "base/fail.hpp"
#include "files/bytes.hpp"
#include "files/text.hpp"
#include "rastile/limits.hpp"

namespace rastile::detail::gltf {
namespace {

int component_count(const JsonNode& type) {
    const std::string name = type.text();
    return name == "SCALAR" ? 1
           : name == "VEC2" ? 2
           : name == "VEC3" ? 3
           : name == "VEC4" ? 4
           : name == "MAT4" ? 16
                            : 0;
}

std::uint32_t read_unsigned(const char* from, std::size_t bytes) {
    return bytes == 1   ? static_cast<std::uint8_t>(*from)
           : bytes == 2 ? read_little_endian<std::uint16_t>(from)
                        : read_little_endian<std::uint32_t>(from);
}

/// The bytes of `count` elements, from the owner's offset in `view`.
SharedBytes checked_part(const JsonNode& owner, const SharedBytes& view, std::size_t count, std::size_t size,
                         std::size_t stride) {
    const std::size_t offset = owner.whole_number("byteOffset", 0, limits::file_bytes);
    const std::uint64_t length = count == 0 ? 0 : std::uint64_t{count - 1} * stride + size;
    if (offset + length > view.view.size())
        owner.fail(fmt::format("its {} elements end at byte {}, past its buffer view's {}", count, offset + length,
                               view.view.size()));
    return view.part(offset, length);
}

}  // namespace

std::size_t component_bytes(const JsonNode& type) {
    const std::size_t code = type.whole_number(1 << 16);
    if (code < int8 || code > float32 || code == uint32 - 1) type.fail(fmt::format("{} is not a component type", code));
    return code <= uint8 ? 1 : code <= uint16 ? 2 : 4;
}

Accessor::Accessor(Buffers& buffers, const JsonNode& reference, int least, int most, const SharedBytes& decoded)
    : node(buffers.document.accessors[reference]),
      count(node.at("count").whole_number(3 * limits::mesh_primitives)),
      components(component_count(node.at("type"))),
      type_(node.at("componentType").whole_number(1 << 16)),
      is_normalized_(node.find("normalized") && node.at("normalized").boolean()) {
    if (components < least || components > most)
        reference.fail(fmt::format("an accessor of type '{}' cannot serve here", printable(node.text("type"))));
    const std::size_t size = components * component_bytes(node.at("componentType"));
    stride_ = size;
    if (decoded) {
        bytes_ = decoded;
        count = decoded.view.size() / size;
    } else if (const std::optional<JsonNode> view_reference = node.find("bufferView")) {
        const Buffers::View& view = buffers.view(*view_reference);
        if (view.stride > 0) stride_ = view.stride;
        if (stride_ < size)
            node.fail(fmt::format("its elements have {} bytes, but its buffer view's stride is {}", size, stride_));
        bytes_ = checked_part(node, view.bytes, count, size, stride_);
    }
    if (const std::optional<JsonNode> sparse = node.find("sparse")) read_sparse(buffers, *sparse);
}

void Accessor::read_sparse(Buffers& buffers, const JsonNode& sparse) {
    const std::size_t changed = sparse.at("count").whole_number(count);
    const JsonNode indices = sparse.at("indices"), values = sparse.at("values");
    const std::size_t index_size = component_bytes(indices.at("componentType")),
                      size = components * component_bytes(node.at("componentType"));
    const SharedBytes places =
        checked_part(indices, buffers.view(indices.at("bufferView")).bytes, changed, index_size, index_size);
    sparse_values_ = checked_part(values, buffers.view(values.at("bufferView")).bytes, changed, size, size);
    for (std::size_t i = 0; i < changed; ++i) {
        const std::uint32_t place = read_unsigned(&places.view[i * index_size], index_size);
        if (place >= count || (i > 0 && place <= sparse_indices_.back()))
            indices.fail(
                fmt::format("index {} is out of order, or not below the accessor's count of {}", place, count));
        sparse_indices_.push_back(place);
    }
}

const char* Accessor::element(std::size_t index) const {
    if (const auto found = std::ranges::lower_bound(sparse_indices_, index);
        found != sparse_indices_.end() && *found == index)
        return &sparse_values_
                    .view[(found - sparse_indices_.begin()) * (sparse_values_.view.size() / sparse_indices_.size())];
    return bytes_ ? &bytes_.view[index * stride_] : nullptr;
}

float Accessor::component(const char* from, int index) const {
    if (from == nullptr) return 0;
    const auto read = [&]<class T>(T /*type*/) {
        const auto value = static_cast<float>(read_little_endian<T>(from + index * sizeof(T)));
        return is_normalized_ && std::is_integral_v<T>
                   ? std::max(value / static_cast<float>(std::numeric_limits<T>::max()), -1.0F)
                   : value;
    };
    switch (type_) {
        case float32:
            return read(float{});
        case int8:
            return read(std::int8_t{});
        case uint8:
            return read(std::uint8_t{});
        case int16:
            return read(std::int16_t{});
        case uint16:
            return read(std::uint16_t{});
        default:
            return read(std::uint32_t{});
    }
}

glm::vec4 Accessor::vector(std::size_t index) const {
    const char* from = element(index);
    glm::vec4 result(0, 0, 0, 1);
    for (int k = 0; k < components && k < 4; ++k) result[k] = component(from, k);
    return result;
}

glm::mat4 Accessor::matrix(std::size_t index) const {
    glm::mat4 result;
    for (int k = 0; k < 16; ++k) result[k / 4][k % 4] = component(element(index), k);
    return result;
}

bool Accessor::holds_indices() const { return type_ == uint8 || type_ == uint16 || type_ == uint32; }

std::uint32_t Accessor::integer(std::size_t index, int place) const {
    const char* from = element(index);
    const std::size_t size = type_ == uint8 ? 1 : type_ == uint16 ? 2 : 4;
    return from != nullptr ? read_unsigned(from + place * size, size) : 0;
}

void Accessor::check_dataless_count() const {
    if (!bytes_ && count > limits::dataless_elements)
        node.fail(fmt::format("with no buffer view, it is past the limit of {} elements", limits::dataless_elements));
}

std::vector<float> Accessor::all() const {
    check_dataless_count();
    std::vector<float> values;
    values.reserve(count * components);
    for (std::size_t index = 0; index < count; ++index) {
        for (int k = 0; k < components; ++k) values.push_back(component(element(index), k));
    }
    return values;
}

}  // namespace rastile::detail::gltf
