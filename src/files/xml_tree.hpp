// The elements and attributes of an XML text. No XML library that Debian ships can also be built for WebAssembly.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace rastile::detail {

struct XmlSyntaxFault {
    std::size_t offset;
    const char* cause;
};
struct XmlTooLarge {};

/// Comments and instructions are passed over.
class XmlTree {
public:
    struct Attribute {
        std::string_view name;
        const char* text;  ///< With its references resolved, and a zero after it.
    };
    struct Node {
        std::string_view name;
        std::uint32_t first_attribute = 0, attribute_count = 0;
        std::uint32_t extent = 1;   ///< Itself and all below it, which follow it.
        std::uint32_t content = 0;  ///< Where its character data starts, in the text. It is 0 for an empty element.
    };

    /// Takes UTF-8 of less than 4 GB, with any number of elements at the top. Throws one of the faults above.
    explicit XmlTree(std::string text);
    XmlTree(const XmlTree&) = delete;
    XmlTree& operator=(const XmlTree&) = delete;

    std::span<const Node> nodes() const { return nodes_; }
    std::span<const Attribute> attributes_of(const Node& node) const {
        return std::span(attributes_).subspan(node.first_attribute, node.attribute_count);
    }
    /// Its character data as written, up to the first tag, with no space around it.
    std::string_view content_of(const Node& node) const;
    /// Of its name, in the text.
    std::size_t offset_of(const Node& node) const { return node.name.data() - text_.data(); }

private:
    class Parser;
    std::string text_;
    std::vector<Node> nodes_;
    std::vector<Attribute> attributes_;
};

}  // namespace rastile::detail
