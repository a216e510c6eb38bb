// The flags are those of the SDK's FbxAnimCurveDef.
#include "model/fbx/curves.hpp"

#include <bit>
#include <cmath>

#include "base/fail.hpp"

namespace rastile::detail::fbx {
namespace {

namespace key_flag {
constexpr std::uint32_t constant = 0x2, cubic = 0x8, takes_next = 0x100;
constexpr std::uint32_t tension = 0x200, own_slopes = 0x400, clamped = 0x1000, never_overshoots = 0x4000;
constexpr std::uint32_t weighs_start = 0x1000000, weighs_end = 0x2000000;
}  // namespace key_flag

/// With the span that follows it.
struct Key {
    double time, value;
    std::uint32_t flags = 0;
    /// The slopes at the span's two ends, and then the lengths of both handles in one word.
    std::array<float, 4> data{};
};

/// Text holds the floats' bits as whole numbers, from version 7.2 on.
Buffer<float> read_key_data(const Tree& tree, const Element& element) {
    if (tree.is_binary || tree.version < 7200) return element.array<float>();
    const Buffer<std::int32_t> bits = element.array<std::int32_t>();
    Buffer<float> data(bits.size());
    std::ranges::transform(bits, data.begin(), [](std::int32_t word) { return std::bit_cast<float>(word); });
    return data;
}

std::vector<Key> read_keys(const Tree& tree, const Element& element, const Clock& clock) {
    const Buffer<double> times = element["KeyTime"].array<double>(), values = element["KeyValueFloat"].array<double>();
    if (times.size() != values.size())
        element.fail(fmt::format("it has {} times and {} values", times.size(), values.size()));
    std::vector<Key> keys;
    for (std::size_t i = 0; i < times.size(); ++i) {
        keys.push_back({clock.seconds(times[i]), values[i]});
        if (!(std::abs(times[i]) < 1e19 && std::abs(values[i]) < 1e30) || (i > 0 && times[i] < times[i - 1]))
            element.fail("its keys must be finite, and their times must not fall");
    }
    // Runs of keys share their flags and data.
    const Buffer<std::int32_t> flags = element["KeyAttrFlags"].array<std::int32_t>(),
                               counts = element["KeyAttrRefCount"].array<std::int32_t>();
    const Buffer<float> data = read_key_data(tree, element["KeyAttrDataFloat"]);
    auto key = keys.begin();
    for (std::size_t run = 0; run < std::min({flags.size(), counts.size(), data.size() / 4}); ++run) {
        for (std::int32_t i = 0; i < counts[run] && key != keys.end(); ++i, ++key) {
            key->flags = static_cast<std::uint32_t>(flags[run]);
            std::copy_n(&data[4 * run], 4, key->data.begin());
        }
    }
    return keys;
}

double slope_between(const Key& from, const Key& to) {
    return to.time > from.time ? (to.value - from.value) / (to.time - from.time) : 0;
}

/// Where the file leaves it to the neighbours.
double automatic_slope(std::span<const Key> keys, std::size_t index) {
    const Key &own = keys[index], &last = keys[index > 0 ? index - 1 : 0],
              &next = keys[std::min(index + 1, keys.size() - 1)];
    const double before = slope_between(last, own), after = slope_between(own, next),
                 across = slope_between(last, next);
    if ((own.flags & key_flag::tension) != 0) return across * (1 - own.data[0]);
    if ((own.flags & key_flag::never_overshoots) != 0)
        return before * after > 0
                   ? std::copysign(std::min({std::abs(across), 3 * std::abs(before), 3 * std::abs(after)}), across)
                   : 0;
    return (own.flags & key_flag::clamped) != 0 && before * after == 0 ? 0 : across;
}

class CurveBuilder {
public:
    void add_span(std::span<const Key> keys, std::size_t index) {
        const Key &from = keys[index], &to = keys[index + 1];
        if ((from.flags & key_flag::constant) != 0) {
            const double held = (from.flags & key_flag::takes_next) != 0 ? to.value : from.value;
            return add_piece({from.time, held, 0}, {to.time, held, 0});
        }
        Point start{from.time, from.value, slope_between(from, to)}, end{to.time, to.value, start.slope};
        if ((from.flags & key_flag::cubic) == 0) return add_piece(start, end);
        const auto is_stored = [&](const Key& key) {
            return (key.flags & key_flag::own_slopes) != 0 ||
                   ((from.flags & key_flag::tension) == 0 && (from.data[0] != 0 || from.data[1] != 0));
        };
        start.slope = is_stored(from) ? from.data[0] : automatic_slope(keys, index);
        end.slope = is_stored(to) ? from.data[1] : automatic_slope(keys, index + 1);
        (from.flags & (key_flag::weighs_start | key_flag::weighs_end)) != 0 ? add_weighted(start, end, from)
                                                                            : add_piece(start, end);
    }

    Curve finish(const Key& last) {
        add_point({last.time, last.value, 0}, false);
        return {.interpolation = Curve::Interpolation::cubic,
                .times = std::make_shared<const std::vector<float>>(std::move(times_)),
                .values = std::make_shared<const std::vector<float>>(std::move(values_))};
    }

private:
    struct Point {
        double time, value, slope;
    };

    /// A start joins the end before it, unless the value jumps there.
    void add_point(const Point& point, bool is_end) {
        const auto time = static_cast<float>(point.time), value = static_cast<float>(point.value);
        const auto slope = static_cast<float>(std::abs(point.slope) < 1e30 ? point.slope : 0);
        if (!is_end && !times_.empty() && values_[values_.size() - 2] == value) {
            values_.back() = slope;
            return;
        }
        times_.push_back(times_.empty() ? time : std::max(time, times_.back()));
        values_.insert(values_.end(), {slope, value, slope});
    }

    void add_piece(const Point& start, const Point& end) { add_point(start, false), add_point(end, true); }

    /// Handles of other lengths bend time too, so the Bézier curve is followed in short, straight pieces.
    void add_weighted(const Point& start, const Point& end, const Key& key) {
        constexpr int pieces = 24;
        constexpr double whole_weight = 9999;
        const auto weights = std::bit_cast<std::uint32_t>(key.data[2]);
        const auto handle = [&](std::uint32_t flag, std::uint32_t weight, const Point& at) {
            const double share = (key.flags & flag) != 0 ? std::min(weight / whole_weight, 1.0) : 1.0 / 3;
            return glm::dvec3(1, std::abs(at.slope) < 1e20 ? at.slope : 0, 0) * (share * (end.time - start.time));
        };
        const glm::dvec3 first(start.time, start.value, 0), last(end.time, end.value, 0);
        const glm::dvec3 second = first + handle(key_flag::weighs_start, weights & 0xFFFF, start),
                         third = last - handle(key_flag::weighs_end, weights >> 16, end);
        Key from{start.time, start.value};
        for (int piece = 1; piece <= pieces; ++piece) {
            const double t = piece / double{pieces}, s = 1 - t;
            const glm::dvec3 at =
                first * (s * s * s) + second * (3 * s * s * t) + third * (3 * s * t * t) + last * (t * t * t);
            const Key to{at.x, at.y};
            add_piece({from.time, from.value, slope_between(from, to)}, {to.time, to.value, slope_between(from, to)});
            from = to;
        }
    }

    std::vector<float> times_, values_;
};

}  // namespace

std::optional<Curve> read_curve(const Tree& tree, const Element& element, const Clock& clock) {
    const std::vector<Key> keys = read_keys(tree, element, clock);
    if (keys.empty()) return std::nullopt;
    CurveBuilder builder;
    for (std::size_t index = 0; index + 1 < keys.size(); ++index) builder.add_span(keys, index);
    return builder.finish(keys.back());
}

}  // namespace rastile::detail::fbx
