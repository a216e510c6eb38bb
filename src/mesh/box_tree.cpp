#include "mesh/box_tree.hpp"

namespace rastile::detail {
namespace {

Box hull_of(const BoxTree::Children& children) {
    Box hull;
    for (int axis = 0; axis < 3; ++axis) {
        hull.low[axis] = std::ranges::min(children.low[axis]);
        hull.high[axis] = std::ranges::max(children.high[axis]);
    }
    return hull;
}

std::size_t parents_of(std::size_t count) {
    return std::max<std::size_t>((count + BoxTree::fan_out - 1) / BoxTree::fan_out, 1);
}

}  // namespace

void BoxTree::build(std::size_t count, FunctionRef<Box(std::size_t)> box_of) {
    first_of_height_.clear();
    std::size_t total = 0;
    for (std::size_t width = count; total == 0 || width > 1; width = parents_of(width)) {
        first_of_height_.push_back(total);
        total += parents_of(width);
    }
    nodes_.resize(total);

    for (std::size_t height = 0; height < first_of_height_.size(); ++height, count = parents_of(count)) {
        parallel_for(parents_of(count), 256, [&](std::size_t index) {
            Children& node = nodes_[first_of_height_[height] + index];
            for (std::size_t place = 0, child = index * fan_out; place < fan_out; ++place, ++child) {
                const Box box = child >= count ? Box()
                                : height == 0  ? box_of(child)
                                               : hull_of(nodes_[first_of_height_[height - 1] + child]);
                for (int axis = 0; axis < 3; ++axis) {
                    node.low[axis][place] = box.low[axis];
                    node.high[axis][place] = box.high[axis];
                }
            }
        });
    }
}

double BoxTree::looseness() const {
    double sum = 0;
    const std::size_t height_2 = std::min<std::size_t>(1, first_of_height_.size() - 1);
    const std::size_t end = height_2 + 1 < first_of_height_.size() ? first_of_height_[height_2 + 1] : nodes_.size();
    for (std::size_t index = first_of_height_[height_2]; index < end; ++index) {
        for (int axis = 0; axis < 3; ++axis) {
            for (int place = 0; place < fan_out; ++place)
                sum += std::max(nodes_[index].high[axis][place] - nodes_[index].low[axis][place], 0.0F);
        }
    }
    return sum;
}

}  // namespace rastile::detail
