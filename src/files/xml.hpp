#pragma once

#include <map>
#include <optional>
#include <set>
#include <span>

#include "base/buffer.hpp"
#include "base/parallel.hpp"
#include "files/xml_tree.hpp"
#include "rastile/error.hpp"

namespace rastile::detail {

class XmlDocument;

struct XmlText {
    Buffer<char> characters;
    std::string file;
};

/// Its line is found only if its message is read, so that a reader can pass over thousands of them.
class XmlFault : public Error {
public:
    XmlFault(std::shared_ptr<const XmlText> text, std::size_t offset, const std::string& cause)
        : Error(cause), text_(std::move(text)), offset_(offset) {}
    const char* what() const noexcept override;

private:
    std::shared_ptr<const XmlText> text_;
    std::size_t offset_;
    std::shared_ptr<std::string> message_ = std::make_shared<std::string>();
};

/// Names are matched without their namespace prefixes, unless those are foreign. What is wrong throws an `XmlFault`.
class XmlElement {
public:
    std::string_view name() const;
    std::string_view content() const { return tree_->content_of(*node_); }
    std::vector<XmlElement> children() const;
    std::vector<XmlElement> children(std::string_view name) const;
    std::optional<XmlElement> child(std::string_view name) const;

    /// Calls `visit` with each attribute's name, as written, and its text, which a zero follows.
    template <class Visit>
    void for_each_attribute(const Visit& visit) const {
        for (const auto& [attribute, value] : tree_->attributes_of(*node_)) visit(attribute, value);
    }
    /// Null if it is not there.
    const char* find(std::string_view attribute) const;
    std::string_view text(std::string_view attribute, std::string_view otherwise = {}) const;
    /// These throw if it is not there.
    double number(std::string_view attribute) const { return to_number(attribute, find(attribute)); }
    std::uint32_t whole_number(std::string_view attribute) const { return to_whole_number(attribute, find(attribute)); }
    /// The same, for text that has been found already.
    double to_number(std::string_view attribute, const char* text) const;
    std::uint32_t to_whole_number(std::string_view attribute, const char* text) const;

    [[noreturn]] void fail(std::string_view cause) const;

    static std::string_view local_name(std::string_view name) { return name.substr(name.find(':') + 1); }

private:
    friend class XmlDocument;
    XmlElement(const XmlDocument& document, const XmlTree& tree, const XmlTree::Node& node,
               std::optional<std::size_t> piece_start)
        : document_(&document), tree_(&tree), node_(&node), piece_start_(piece_start) {}

    const XmlDocument* document_;
    const XmlTree* tree_;
    const XmlTree::Node* node_;
    std::optional<std::size_t> piece_start_;  // in the text, for an item of a long list
};

/// As a tree, XML takes several times its size. So long lists are left out of the tree, and are parsed in pieces.
class XmlDocument {
public:
    /// Elements with the names in `lists` can only be read by `read_list`. A document type, and so any entity, throws.
    XmlDocument(Buffer<char> text, std::string file, std::span<const std::string_view> lists = {});
    XmlDocument(const XmlDocument&) = delete;
    XmlDocument& operator=(const XmlDocument&) = delete;

    /// From now on, the elements and attributes of other namespaces keep their prefixes, and so are not found.
    void keep_to_namespaces(FunctionRef<bool(std::string_view)> is_own);

    XmlElement root() const { return {*this, *tree_, tree_->nodes().front(), {}}; }
    /// PrusaSlicer writes several elements at the top.
    std::vector<XmlElement> roots() const;

    /// Calls `read(piece, element)` for each child that is named `item`, on all threads. The pieces come in order.
    template <class Piece, class Read>
    std::vector<Piece> read_list(const XmlElement& list, std::string_view item, const Read& read) const {
        const std::vector<std::string_view> texts = pieces_of(list);
        std::vector<Piece> pieces(std::max<std::size_t>(texts.size(), 1));
        for (const XmlElement& element : list.children(item)) read(pieces[0], element);
        parallel_for(texts.size(), 1, [&](std::size_t index) {
            parse_piece(texts[index], item, [&](const XmlElement& element) { read(pieces[index], element); });
        });
        return pieces;
    }

private:
    friend class XmlElement;
    /// The children of a long list, and where in the tree's text they would have been.
    struct Cut {
        std::size_t place;
        std::string_view text;
    };

    std::string_view text() const { return {text_->characters.data(), text_->characters.size()}; }
    std::string_view own_name(std::string_view written) const;
    std::string cut_lists(std::span<const std::string_view> lists);
    std::vector<std::string_view> pieces_of(const XmlElement& list) const;
    void parse_piece(std::string_view piece, std::string_view item, FunctionRef<void(const XmlElement&)> visit) const;
    /// `place` takes an offset in `piece` to one in the text.
    std::unique_ptr<XmlTree> parse(std::string piece, FunctionRef<std::size_t(std::size_t)> place) const;
    std::size_t with_cuts(std::size_t offset) const;
    [[noreturn]] void fail_at(std::size_t offset, std::string_view cause) const;

    std::shared_ptr<XmlText> text_;
    std::map<std::size_t, Cut> cuts_;  // by where the list's name is in the tree's text
    std::unique_ptr<XmlTree> tree_;
    std::set<std::string_view> foreign_prefixes_;
};

}  // namespace rastile::detail
