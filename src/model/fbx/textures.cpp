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
        if (!file_named_by(holder_of(each)).empty()) return &each;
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

SharedBytes Textures::embedded(const Object& texture) {
    const Object* video = texture.first("Video");
    const auto content = contents_.find(file_named_by(video != nullptr ? *video : texture));
    if (content == contents_.end()) return {};
    SharedBytes& bytes = unpacked_[content->first];
    if (bytes) return bytes;
    if (document_.tree.is_binary) return bytes = SharedBytes(std::string(content->second.text()));
    std::string joined;
    for (const Value& piece : content->second.values()) joined += from_base64(piece.bytes).value_or("");
    return bytes = SharedBytes(std::move(joined));
}

const TextureCache::Entry* Textures::request(const Object& texture, TextureUse use) {
    const Loader::Mention mention = mention_of(texture, document_.tree.file);
    if (const SharedBytes bytes = embedded(texture)) {
        const std::string name = fmt::format("{}: {}", document_.tree.file, to_utf8(mention.name));
        return &loader_.textures.request(loader_.assets, {.path = name, .use = use, .bytes = bytes});
    }
    const std::optional<fs::path> path = loader_.find_texture({folder_}, mention);
    return path ? &loader_.textures.request(loader_.assets, {.path = *path, .use = use}) : nullptr;
}

}  // namespace rastile::detail::fbx
