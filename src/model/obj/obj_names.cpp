#include "model/obj/obj_names.hpp"

#include <map>
#include <unordered_map>

#include "files/text.hpp"

namespace rastile::detail {
namespace {

/// Numbers names from 0, in the order in which elements first use them.
class Numbering {
public:
    void choose(const ObjDirective& directive) { current = {directive.text, directive.line}, number_.reset(); }

    std::int32_t use() {
        if (!number_) {
            const auto [entry, is_new] = numbers_.try_emplace(current.text, static_cast<std::int32_t>(used.size()));
            if (is_new) used.push_back(current);
            number_ = entry->second;
        }
        return *number_;
    }

    ObjNames::Mention current{"", 0};
    std::vector<ObjNames::Mention> used;

private:
    std::unordered_map<std::string, std::int32_t> numbers_;
    std::optional<std::int32_t> number_;
};

}  // namespace

ObjNames::ObjNames(const std::deque<ObjChunk>& chunks) : runs(chunks.size()) {
    Numbering material, object, group, smoothing;
    std::map<std::array<std::int32_t, 3>, std::int32_t> piece_numbers;  // by object, group and material
    bool is_flat = false;
    for (std::size_t index = 0; index < chunks.size(); ++index) {
        std::size_t first = 0;
        const auto end_run = [&](std::size_t end) {
            if (end == first) return;
            const std::int32_t smoothing_group = !has_smoothing ? -1 : is_flat ? 0 : smoothing.use() + 1;
            const auto piece = piece_numbers
                                   .try_emplace({object.use(), group.use(), material.use()},
                                                static_cast<std::int32_t>(piece_numbers.size()))
                                   .first;
            runs[index].push_back(
                {.first_element = std::exchange(first, end),
                 .state = {.material = material.use(), .piece = piece->second, .smoothing = smoothing_group}});
        };
        for (const ObjDirective& directive : chunks[index].directives) {
            end_run(directive.first_element);
            switch (directive.kind) {
                case ObjDirective::Kind::library:
                    libraries.push_back({directive.text, directive.line});
                    break;
                case ObjDirective::Kind::material:
                    material.choose(directive);
                    break;
                case ObjDirective::Kind::object:
                    object.choose(directive);
                    break;
                case ObjDirective::Kind::group:
                    group.choose(directive);
                    break;
                case ObjDirective::Kind::smoothing:
                    smoothing.choose(directive);
                    const std::string& name = smoothing.current.text = to_lower(strip_comment(directive.text));
                    is_flat = name.empty() || name == "off" || name == "0";
                    has_smoothing = true;
            }
        }
        end_run(chunks[index].elements.size());
    }
    if (material.used.empty()) material.use();
    materials = std::move(material.used);

    // `o` statements name the objects. Where they do not divide the file, `g` statements do.
    pieces.resize(piece_numbers.size());
    for (const auto& [of, number] : piece_numbers)
        pieces[number] = {object.used[of[0]].text, group.used[of[1]].text, of[2], of[object.used.size() > 1 ? 0 : 1]};
}

std::shared_ptr<const Membership> name_parts(const ObjNames& names, ClusteredMesh& mesh) {
    const std::span pieces = names.pieces;
    const auto table = std::make_shared<PartTable>();
    std::vector<const NamedPart*> parts;
    for (const ObjNames::Piece& piece : pieces) {
        // The format has a group for each word, but many exporters write one name with spaces in it.
        const NamedPart* part = table->add(to_utf8(piece.group), table->add(to_utf8(piece.object), nullptr));
        std::string_view rest = piece.group;
        for (std::string_view word; !(word = take_word(rest)).empty() && word != piece.group;)
            part = table->add(to_utf8(word), part);
        if (mesh.materials[piece.material].name.empty())
            part = table->add(to_utf8(names.materials[piece.material].text), part, NamedPart::Kind::material);
        parts.push_back(part);
    }
    if (parts.size() <= 1) return table->share({.part = parts.empty() ? nullptr : parts.front()});
    std::vector<PartRun> runs;
    for (const auto& [first, piece] : std::exchange(mesh.object_runs, {})) {
        runs.push_back({first, parts[piece]});
        if (mesh.object_runs.empty() || mesh.object_runs.back().id != pieces[piece].object_id)
            mesh.object_runs.push_back({first, pieces[piece].object_id});
    }
    if (mesh.object_runs.size() == 1) mesh.object_runs.clear();
    return table->share({.runs = table->keep(std::move(runs))});
}

}  // namespace rastile::detail
