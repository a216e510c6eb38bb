// A take is a stack of layers. A layer has a curve node for each property that it moves, with a curve for each axis.
#include "model/fbx/takes.hpp"

#include "base/diagnostics.hpp"
#include "files/text.hpp"
#include "model/fbx/curves.hpp"

namespace rastile::detail::fbx {
namespace {

Clock clock_of(const Document& document, const Object& stack) {
    constexpr double usual_ticks = 46'186'158'000, newer_ticks = 141'120'000;
    constexpr std::int64_t usual_definition = 127, first_header_with_choice = 1004;
    const Element header = document.tree.root()["FBXHeaderExtension"];
    const bool is_newer = header["FBXHeaderVersion"].whole() >= first_header_with_choice &&
                          header["OtherFlags"]["TCDefinition"].whole().value_or(usual_definition) != usual_definition;
    Clock clock{is_newer ? newer_ticks : usual_ticks, 0};
    // One that starts at frame 1 keeps its timeline, so that a frame's time is its number over the rate.
    const double start = clock.seconds(stack.properties.number("LocalStart", 0));
    if ((start < 0 || start >= 1) && std::abs(start) < 1e9) clock.start = start;
    return clock;
}

class TakeReader {
public:
    TakeReader(const Document& document, const NodeNumbers& nodes, const NodeNumbers& channels, Loader& loader)
        : document_(document), nodes_(nodes), channels_(channels), loader_(loader) {}

    Take read(const Object& stack) {
        clock_ = clock_of(document_, stack);
        Take take{.description = {.name = stack.name}, .tracks = {}};
        bool is_lowest = true;
        for (const Object* layer : stack.linked("AnimationLayer")) {
            if (layer->properties.number("Mute", 0) != 0 || !seen_.insert(layer).second) continue;
            Take::Track like;
            if (!std::exchange(is_lowest, false))
                like = {.weight = layer->properties.number("Weight", 100) / 100,
                        .adds = layer->properties.number("BlendMode", 0) == 0};
            for (const Object* curves : layer->linked("AnimationCurveNode")) {
                if (seen_.insert(curves).second) add_tracks(*curves, like, take);
            }
        }
        double& seconds = take.description.seconds;
        for (const Take::Track& track : take.tracks) seconds = std::max<double>(seconds, track.curve.times->back());
        if (const double stop = clock_.seconds(stack.properties.number("LocalStop", 0)); stop > 0)
            seconds = std::min(seconds, stop);
        return take;
    }

private:
    void add_tracks(const Object& curves, Take::Track track, Take& take) {
        const auto owner =
            std::ranges::find_if(curves.owners, [](const Object::Link& link) { return !link.property.empty(); });
        if (owner == curves.owners.end()) return;
        const bool is_node = nodes_.contains(owner->object);
        track.member = is_node ? Transform::member_for(owner->property) : nullptr;
        if (track.member == nullptr && !channels_.contains(owner->object)) return note_unread(curves, *owner);
        track.target = (is_node ? nodes_ : channels_).at(owner->object);
        const bool has_axes = is_node && track.member != &Transform::visibility;
        for (track.axis = 0; track.axis < (has_axes ? 3 : 1); ++track.axis) {
            const std::string key =
                has_axes ? fmt::format("d|{}", "XYZ"[track.axis]) : fmt::format("d|{}", owner->property);
            if (const std::optional<Curve> curve = curve_for(curves, key))
                take.tracks.emplace_back(track).curve = *curve;
        }
    }

    /// An axis with no keys holds the value that the curve node gives it.
    std::optional<Curve> curve_for(const Object& curves, const std::string& key) {
        const auto link = std::ranges::find(curves.sources, key, &Object::Link::property);
        try {
            std::optional<Curve> curve = link != curves.sources.end() ? read_once(*link->object) : std::nullopt;
            if (curve || !curves.properties.has(key)) return curve;
        } catch (const Error& error) {
            add_warning(loader_.warnings,
                        {"invalid-animation", fmt::format("{}; the curve is left out", error.what()), ""});
            return std::nullopt;
        }
        const auto value = static_cast<float>(std::clamp(curves.properties.number(key, 0), -1e30, 1e30));
        return Curve{.times = std::make_shared<const std::vector<float>>(1, 0.0F),
                     .values = std::make_shared<const std::vector<float>>(1, value)};
    }

    std::optional<Curve> read_once(const Object& curve) {
        const auto [known, is_new] = curves_.try_emplace(&curve);
        if (is_new) known->second = read_curve(document_.tree, curve.element, clock_);
        return known->second;
    }

    void note_unread(const Object& curves, const Object::Link& owner) {
        const std::string_view kind = owner.object->kind();
        const bool shows = kind == "Material" || kind == "Texture" || owner.property == "FocalLength" ||
                           owner.property == "FieldOfView";
        const auto moves = [](const Object::Link& curve) {
            const std::span<const Value> keys = curve.object->element["KeyTime"].values();
            return !keys.empty() && keys.front().count > 1;
        };
        if (shows && std::ranges::any_of(curves.sources, moves))
            add_warning(loader_.notes, {"unread-animation",
                                        fmt::format("the animation of {} in '{}' is not read",
                                                    printable(owner.property), printable(owner.object->name)),
                                        document_.tree.file});
    }

    const Document& document_;
    const NodeNumbers &nodes_, &channels_;
    Loader& loader_;
    Clock clock_{1, 0};
    std::set<const Object*> seen_;  // so that repeated links cannot multiply the work
    std::map<const Object*, std::optional<Curve>> curves_;
};

}  // namespace

void Take::apply(double seconds, State& state) const {
    std::vector<float> value;
    for (const Track& track : tracks) {
        track.curve.sample(std::clamp(seconds, 0.0, description.seconds), value);
        double& own = track.member != nullptr ? (state.nodes[track.target].*track.member)[track.axis]
                                              : state.shape_percents[track.target];
        const bool multiplies = track.member == &Transform::scale || track.member == &Transform::visibility;
        const double whole = !track.adds ? value[0] : multiplies ? own * value[0] : own + value[0];
        own = own * (1 - track.weight) + whole * track.weight;
    }
}

std::vector<Take> read_takes(const Document& document, const NodeNumbers& nodes, const NodeNumbers& channels,
                             Loader& loader) {
    TakeReader reader(document, nodes, channels, loader);
    std::vector<Take> takes;
    for (const Object* stack : document.all("AnimationStack")) {
        if (Take take = reader.read(*stack); !take.tracks.empty()) takes.push_back(std::move(take));
    }
    return takes;
}

}  // namespace rastile::detail::fbx
