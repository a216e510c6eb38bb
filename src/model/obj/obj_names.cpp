#include "model/obj/obj_names.hpp"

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
    std::vector<std::int32_t> group_of_run;
    bool is_flat = false;
    for (std::size_t index = 0; index < chunks.size(); ++index) {
        std::size_t first = 0;
        const auto end_run = [&](std::size_t end) {
            if (end == first) return;
            const std::int32_t smoothing_group = !has_smoothing ? -1 : is_flat ? 0 : smoothing.use() + 1;
            runs[index].push_back(
                {.first_element = std::exchange(first, end),
                 .state = {.material = material.use(), .object = object.use(), .smoothing = smoothing_group}});
            group_of_run.push_back(group.use());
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
    const bool uses_groups = object.used.size() <= 1;
    object_count = (uses_groups ? group : object).used.size();
    auto run_group = group_of_run.begin();
    for (std::vector<Run>& chunk_runs : runs) {
        for (Run& run : chunk_runs) run.state.object = uses_groups ? *run_group++ : run.state.object;
    }
}

}  // namespace rastile::detail
