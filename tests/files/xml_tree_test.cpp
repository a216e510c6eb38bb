#include "files/xml_tree.hpp"

#include <doctest/doctest.h>

using rastile::detail::XmlSyntaxFault;
using rastile::detail::XmlTree;

TEST_CASE("an XML tree lists elements in order, each with the extent of its family") {
    const XmlTree tree("<?xml version='1.0'?><a><!-- <x/> --><b >text<c/></b ><![CDATA[<y/>]]><m:d\n/></a>");
    std::string listed;
    for (const XmlTree::Node& node : tree.nodes()) listed += std::string(node.name) + std::to_string(node.extent) + ' ';
    CHECK(listed == "a4 b2 c1 m:d1 ");
}

TEST_CASE("an XML attribute's value is normalized") {
    const auto value_of = [](const std::string& written) {
        const XmlTree tree("<a first='1' v = " + written + "/>");
        return std::string(tree.attributes_of(tree.nodes()[0]).back().text);
    };
    CHECK(value_of("'a>\"b'") == "a>\"b");
    CHECK(value_of("\"&lt;&amp;lt;&quot;&apos;&gt;\"") == "<&lt;\"'>");
    CHECK(value_of("'&#65;&#xE9;&#x1F600;\xC3\xA9'") == "A\xC3\xA9\xF0\x9F\x98\x80\xC3\xA9");
    CHECK(value_of("'a\r\nb\tc\nd&#10;'") == "a b c d\n");
    CHECK(value_of("'R&D &unknown; &#;'") == "R&D &unknown; &#;");
}

TEST_CASE("XML that is cut anywhere, or badly formed, is refused") {
    const std::string whole = "<a b='c'><!--d--><e f=\"g\"/><![CDATA[h]]></a>";
    CHECK_NOTHROW(XmlTree{whole});
    for (std::size_t length = 1; length < whole.size(); ++length)
        CHECK_THROWS_AS(XmlTree{whole.substr(0, length)}, XmlSyntaxFault);
    for (const char* text : {"<a></b>", "</a>", "<a b/>", "<a b=c/>", "<!DOCTYPE a><a/>", "< a/>", "<a/ >"})
        CHECK_THROWS_AS(XmlTree{text}, XmlSyntaxFault);
}

TEST_CASE("XML nests to any depth") {
    constexpr std::size_t depth = 200'000;
    std::string text;
    for (const char* tag : {"<a>", "</a>"}) {
        for (std::size_t i = 0; i < depth; ++i) text += tag;
    }
    CHECK(XmlTree(text).nodes()[0].extent == depth);
}
