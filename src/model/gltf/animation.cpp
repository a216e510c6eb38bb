#include "model/gltf/animation.hpp"

#include <charconv>

#include "base/fail.hpp"
#include "files/text.hpp"

namespace rastile::detail::gltf {
namespace {

using Target = Track::Target;
using Interpolation = Track::Interpolation;

std::optional<Target> node_target(std::string_view path) {
    if (path == "translation") return Target::translation;
    if (path == "rotation") return Target::rotation;
    if (path == "scale") return Target::scale;
    if (path == "weights") return Target::weights;
    if (path.starts_with("weights/")) return Target::one_weight;
    return path == "extensions/KHR_node_visibility/visible" ? std::optional(Target::visible) : std::nullopt;
}

/// Returns false if the channel animates nothing that is known.
bool read_target(const Document& document, const JsonNode& json, Track& track) {
    const std::optional<JsonNode> pointer = document.extension(json, "KHR_animation_pointer");
    std::optional<Target> target;
    if (pointer) {
        track.pointer = pointer->at("pointer").text();
        constexpr std::string_view nodes = "/nodes/";
        if (!track.pointer.starts_with(nodes)) return true;
        const char* end = track.pointer.data() + track.pointer.size();
        const char* rest = std::from_chars(track.pointer.data() + nodes.size(), end, track.node).ptr;
        if (rest == end || track.node >= document.nodes.size()) pointer->fail("it points to no property of a node");
        target = node_target({rest + 1, end});
        if (target == Target::one_weight) {
            const char* digits = track.pointer.data() + track.pointer.rfind('/') + 1;
            const auto [stop, error] = std::from_chars(digits, end, track.weight);
            if (stop != end || error != std::errc()) pointer->fail("it points to no weight");
        }
    } else if (const std::optional<JsonNode> node = json.find("node")) {
        track.node = document.nodes.index(*node);
        target = node_target(json.at("path").text());
    }
    track.target = target.value_or(Target::pointer);
    track.is_rotation = target == Target::rotation;
    return target.has_value();
}

class ClipReader {
public:
    explicit ClipReader(Buffers& buffers) : buffers_(buffers), arrays_(buffers.document.accessors.size()) {}

    Clip read(const JsonNode& json) {
        const Document& document = buffers_.document;
        Clip clip{.description = {.name = document.name_of(json)}, .tracks = {}};
        const List samplers{.items = document.items(json, "samplers"), .what = "sampler"};
        for (const JsonNode& channel : document.items(json, "channels")) {
            document.tolerate({"invalid-animation", "the channel is left out"}, [&] {
                Track track{};
                if (!read_target(document, channel.at("target"), track)) return;
                read_sampler(samplers[channel.at("sampler")], track);
                clip.description.seconds = std::max<double>(clip.description.seconds, track.times->back());
                clip.tracks.push_back(std::move(track));
            });
        }
        return clip;
    }

private:
    void read_sampler(const JsonNode& sampler, Track& track) {
        const std::string name = sampler.text("interpolation", "LINEAR");
        if (name != "LINEAR" && name != "STEP" && name != "CUBICSPLINE")
            sampler.at("interpolation").fail("expected LINEAR, STEP or CUBICSPLINE");
        track.interpolation = name == "STEP"     ? Interpolation::step
                              : name == "LINEAR" ? Interpolation::linear
                                                 : Interpolation::cubic;
        track.times = numbers(sampler.at("input"), 1);
        track.values = numbers(sampler.at("output"), 4);
        const std::vector<float>& times = *track.times;
        if (times.empty() || !std::ranges::is_sorted(times))
            sampler.at("input").fail("the times must be there, and must not fall");

        const std::size_t keys = times.size() * (track.interpolation == Interpolation::cubic ? 3 : 1),
                          width = track.values->size() / keys;
        const std::size_t expected = track.target == Target::rotation ? 4
                                     : track.target < Target::weights ? 3
                                                                      : std::max<std::size_t>(width, 1);
        if (track.values->size() != expected * keys)
            sampler.at("output").fail(
                fmt::format("it has {} numbers, which does not suit {} keys", track.values->size(), times.size()));
    }

    std::shared_ptr<const std::vector<float>> numbers(const JsonNode& reference, int most_components) {
        const Accessor accessor(buffers_, reference, 1, most_components);
        auto& array = arrays_[buffers_.document.accessors.index(reference)];
        if (array) return array;
        std::vector<float> values = accessor.all();
        if (!std::ranges::all_of(values, [](float value) { return std::isfinite(value); }))
            accessor.node.fail("it holds a number that is not finite");
        return array = std::make_shared<const std::vector<float>>(std::move(values));
    }

    Buffers& buffers_;
    std::vector<std::shared_ptr<const std::vector<float>>> arrays_;  // by accessor, since tracks share them
};

}  // namespace

std::vector<Clip> read_clips(Buffers& buffers) {
    ClipReader reader(buffers);
    std::vector<Clip> clips;
    for (const JsonNode& json : buffers.document.animations.items) clips.push_back(reader.read(json));
    return clips;
}

}  // namespace rastile::detail::gltf
