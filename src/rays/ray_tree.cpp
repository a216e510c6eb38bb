#include "rays/ray_tree.hpp"

#include <array>
#include <atomic>
#include <optional>

#include "base/parallel.hpp"

namespace rastile::detail {
namespace {

struct Cut {
    int axis;
    float place;
};

/// The cheapest of a few cuts along each axis, judged on a sample of the items.
std::optional<Cut> best_cut(std::span<const RayTree::Item> items) {
    constexpr int bin_count = 8;
    constexpr std::size_t sample_size = 64;
    const std::size_t stride = items.size() / sample_size + 1;
    Box centres;
    for (std::size_t i = 0; i < items.size(); i += stride) centres.add(items[i].box.centre());

    std::optional<Cut> best;
    float least_cost = std::numeric_limits<float>::infinity();
    for (int axis = 0; axis < 3; ++axis) {
        const float low = centres.low[axis], width = (centres.high[axis] - low) / bin_count;
        if (!(width > 1e-30F && width < 1e30F)) continue;
        std::array<Box, bin_count> boxes;
        std::array<float, bin_count> counts{}, cost_above{};
        for (std::size_t i = 0; i < items.size(); i += stride) {
            const int bin = std::min(static_cast<int>((items[i].box.centre()[axis] - low) / width), bin_count - 1);
            boxes[bin].add(items[i].box);
            ++counts[bin];
        }
        Box above, below;
        float count_above = 0, count_below = 0;
        for (int bin = bin_count - 1; bin > 0; --bin) {
            above.add(boxes[bin]);
            cost_above[bin] = half_area(above) * (count_above += counts[bin]);
        }
        for (int bin = 1; bin < bin_count; ++bin) {
            below.add(boxes[bin - 1]);
            const float cost = half_area(below) * (count_below += counts[bin - 1]) + cost_above[bin];
            if (!(cost < least_cost)) continue;
            least_cost = cost;
            best = {axis, low + width * static_cast<float>(bin)};
        }
    }
    return best;
}

/// Moves the items before the cut to the front, and counts them. `std::partition` leaves their order to the library.
std::size_t partition_items(std::span<RayTree::Item> items, const Cut& cut) {
    std::size_t count = 0;
    for (RayTree::Item& item : items) {
        const bool is_before = item.box.centre()[cut.axis] < cut.place;
        std::swap(item, items[count]);
        count += is_before ? 1 : 0;
    }
    return count;
}

}  // namespace

class RayTree::Builder {
public:
    Builder(std::span<Item> items, std::size_t leaf_size, Node* nodes)
        : items_(items), leaf_size_(leaf_size), nodes_(nodes) {}

    // NOLINTNEXTLINE(misc-no-recursion): no deeper than `most_depth`
    void build(Node& node, std::size_t first, std::size_t count, int depth) {
        const std::span items = items_.subspan(first, count);
        if (count <= leaf_size_) {
            node = {.box = {},
                    .first = static_cast<std::uint32_t>(first),
                    .count = static_cast<std::uint32_t>(count),
                    .is_leaf = 1};
            for (const Item& item : items) node.box.add(item.box);
            return;
        }
        // From there on, halving reaches a leaf in time.
        constexpr int deepest_cut = most_depth - 32;
        const std::optional<Cut> cut = depth < deepest_cut ? best_cut(items) : std::nullopt;
        std::size_t before = cut ? partition_items(items, *cut) : 0;
        if (before == 0 || before == count) before = count / 2;

        const std::uint32_t children = used_.fetch_add(2, std::memory_order_relaxed);
        const auto build_first = [&] { build(nodes_[children], first, before, depth + 1); };
        const auto build_second = [&] { build(nodes_[children + 1], first + before, count - before, depth + 1); };
        constexpr std::size_t least_shared = 4096;
        if (count >= least_shared) {
            parallel_invoke(build_first, build_second);
        } else {
            build_first();
            build_second();
        }
        node = {
            .box = nodes_[children].box, .first = children, .count = static_cast<std::uint32_t>(count), .is_leaf = 0};
        node.box.add(nodes_[children + 1].box);
    }

    std::size_t used() const { return used_; }

private:
    std::span<Item> items_;
    std::size_t leaf_size_;
    Node* nodes_;
    std::atomic<std::uint32_t> used_ = 2;  // so that each pair of children shares a cache line
};

RayTree::RayTree(std::span<Item> items, std::size_t leaf_size) : nodes_(2 * items.size()) {
    if (items.empty()) return;
    Builder builder(items, leaf_size, nodes_.data());
    builder.build(nodes_.front(), 0, items.size(), 0);
    nodes_.resize(builder.used());
}

}  // namespace rastile::detail
