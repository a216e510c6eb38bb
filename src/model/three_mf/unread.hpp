#pragma once

#include "model/three_mf/slicer.hpp"

namespace rastile::detail::three_mf {

/// Tells the user of whatever would change the picture, and is not read.
class UnreadContent {
public:
    UnreadContent(Loader& loader, std::string file) : loader_(loader), file_(std::move(file)) {}

    void look_at_resources(const XmlElement& model);
    void look_at_object(const XmlElement& object, const std::string& place);
    void look_at_part(const SlicedPart& part);
    void note_other_part();
    void note_paint();
    void note_unknown_slicer(std::string_view settings);

private:
    void note(const char* kind, std::string message);

    Loader& loader_;
    std::string file_;
};

}  // namespace rastile::detail::three_mf
