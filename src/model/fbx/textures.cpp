#include "model/fbx/textures.hpp"

#include "base/fail.hpp"
#include "files/base64.hpp"
#include "files/text.hpp"

namespace rastile::detail::fbx {
namespace {

/// A texture and its video both have these, in two spellings.
std::string_view file_named_by(const Object& object) {
    for (const char* key : {"RelativeFilename", "FileName", "Filename"}) {
        if (!object.element[key].text().empty()) return object.element[key].text();
    }
    return {};
}

const Object& holder_of(const Object& texture) {
    const Object* video = texture.first("Video");
    return video != nullptr && file_named_by(texture).empty() ? *video : texture;
}

/// Of the texture's own video. It is empty if another video with that name holds the picture, or none does.
Element content_of(const Object& texture) {
    const Object* video = texture.first("Video");
    return video != nullptr ? video->element["Content"] : Element();
}

}  // namespace

Textures::Textures(const Document& document, fs::path folder, Loader& loader)
    : document_(document), folder_(std::move(folder)), loader_(loader) {
    for (const Object* video : document.all("Video")) {
        if (const Element content = video->element["Content"]; !content.text().empty())
            contents_.try_emplace(file_named_by(*video), content);
    }
}

const Object* Textures::picture_below(const Object& texture) {
    constexpr std::size_t most_searched = 32;
    std::vector<const Object*> found{&texture};
    for (std::size_t i = 0; i < found.size(); ++i) {
        const Object& each = *found[i];
        if (each.kind() != "Texture" && each.kind() != "LayeredTexture") continue;
        if (!file_named_by(holder_of(each)).empty() || !content_of(each).text().empty()) return &each;
        for (const Object::Link& link :
             std::span(each.sources).first(std::min(each.sources.size(), most_searched - found.size())))
            found.push_back(link.object);
    }
    return nullptr;
}

Loader::Mention Textures::mention_of(const Object& texture, const std::string& file) {
    return {.name = std::string(file_named_by(holder_of(texture))),
            .file = file,
            .line = texture.element.describe("").line};
}

const Textures::Embedded* Textures::embedded(const Object& texture) {
    const Object* video = texture.first("Video");
    const std::string_view name = file_named_by(video != nullptr ? *video : texture);
    Element content = content_of(texture);
    const auto first = contents_.find(name);
    if (first == contents_.end()) return nullptr;
    // Some exporters repeat a picture for each of its uses.
    if (content.text().empty() || (document_.tree.is_binary && content.text() == first->second.text()))
        content = first->second;
    const auto [known, is_new] = unpacked_.try_emplace(content.text().data());
    Embedded& picture = known->second;
    if (!is_new) return &picture;
    picture.name = fmt::format("{}: {}", document_.tree.file, to_utf8(file_named_by(holder_of(texture))));
    if (content.text().data() != first->second.text().data()) picture.name += fmt::format(" ({})", unpacked_.size());
    std::string joined;
    for (const Value& piece : content.values())
        joined += document_.tree.is_binary ? std::string(piece.bytes) : from_base64(piece.bytes).value_or("");
    picture.bytes = SharedBytes(std::move(joined));
    return &picture;
}

const TextureCache::Entry* Textures::request(const Object& texture, TextureUse use) {
    const Loader::Mention mention = mention_of(texture, document_.tree.file);
    if (const Embedded* picture = embedded(texture))
        return &loader_.textures.request(loader_.assets, {.path = picture->name, .use = use, .bytes = picture->bytes});
    const std::optional<fs::path> path = loader_.find_texture({folder_}, mention);
    return path ? &loader_.textures.request(loader_.assets, {.path = *path, .use = use}) : nullptr;
}

}  // namespace rastile::detail::fbx
