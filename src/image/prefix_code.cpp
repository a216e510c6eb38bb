#include "image/prefix_code.hpp"

#include <algorithm>
#include <array>
#include <numeric>

namespace rastile::detail {
namespace {

/// Huffman's method, on weights in rising order. Merged nodes come out in that order too, so two queues do for a heap.
std::vector<int> depths_for(std::vector<std::uint64_t> weights) {
    const std::size_t leaves = weights.size();
    std::vector<std::size_t> parents(2 * leaves - 1);
    for (std::size_t leaf = 0, merged = leaves; weights.size() < parents.size();) {
        const auto take = [&] {
            return leaf < leaves && (merged == weights.size() || weights[leaf] <= weights[merged]) ? leaf++ : merged++;
        };
        const std::size_t first = take(), second = take();
        parents[first] = parents[second] = weights.size();
        weights.push_back(weights[first] + weights[second]);
    }
    std::vector<int> depths(parents.size());
    for (std::size_t node = parents.size() - 1; node-- > 0;) depths[node] = depths[parents[node]] + 1;
    depths.resize(leaves);
    return depths;
}

/// A code length, or a run of them with its count.
struct LengthSymbol {
    int symbol;
    Bits extra;
};

std::vector<LengthSymbol> with_runs(std::span<const std::uint8_t> lengths) {
    constexpr int again = 16, few_zeros = 17, many_zeros = 18;
    std::vector<LengthSymbol> symbols;
    for (std::size_t at = 0, run = 0; at < lengths.size(); at += run) {
        const std::size_t most = lengths[at] == 0 ? 138 : at > 0 && lengths[at - 1] == lengths[at] ? 6 : 1;
        for (run = 1; run < most && at + run < lengths.size() && lengths[at + run] == lengths[at];) ++run;
        if (run < 3) run = 1;
        symbols.push_back(run == 1           ? LengthSymbol{lengths[at], {}}
                          : lengths[at] != 0 ? LengthSymbol{again, {run - 3, 2}}
                          : run < 11         ? LengthSymbol{few_zeros, {run - 3, 3}}
                                             : LengthSymbol{many_zeros, {run - 11, 7}});
    }
    return symbols;
}

}  // namespace

PrefixCode::PrefixCode(std::vector<std::uint8_t> symbol_lengths)
    : lengths(std::move(symbol_lengths)), codes(lengths.size()) {
    std::array<unsigned, 16> counts{}, next{};
    for (const std::uint8_t length : lengths) ++counts[length];
    for (std::size_t length = 2; length < next.size(); ++length)
        next[length] = 2 * (next[length - 1] + counts[length - 1]);
    for (std::size_t symbol = 0; symbol < lengths.size(); ++symbol) {
        // A code is written from its highest bit.
        const unsigned code = next[lengths[symbol]]++;
        for (int bit = 0; bit < lengths[symbol]; ++bit)
            codes[symbol] = static_cast<std::uint16_t>(codes[symbol] << 1 | (code >> bit & 1));
    }
}

PrefixCode PrefixCode::for_counts(std::span<const std::uint32_t> counts, int longest) {
    std::vector<std::pair<std::uint32_t, std::size_t>> used;
    for (std::size_t symbol = 0; symbol < counts.size(); ++symbol) {
        if (counts[symbol] > 0) used.emplace_back(counts[symbol], symbol);
    }
    for (std::size_t symbol = 0; used.size() < 2; ++symbol) {
        if (counts[symbol] == 0) used.emplace_back(0, symbol);
    }
    std::ranges::sort(used);
    // Counting rare symbols as more common shortens their codes.
    std::vector<std::uint64_t> weights(used.size());
    for (std::uint64_t least = (std::reduce(counts.begin(), counts.end(), std::uint64_t{0}) >> longest) + 1;;
         least *= 2) {
        std::ranges::transform(used, weights.begin(),
                               [&](const auto& entry) { return std::max<std::uint64_t>(entry.first, least); });
        const std::vector<int> depths = depths_for(weights);
        if (std::ranges::max(depths) > longest) continue;
        std::vector<std::uint8_t> result(counts.size());
        for (std::size_t i = 0; i < used.size(); ++i) result[used[i].second] = static_cast<std::uint8_t>(depths[i]);
        return PrefixCode(std::move(result));
    }
}

std::size_t PrefixCode::bits_for(std::span<const std::uint32_t> counts) const {
    return std::inner_product(counts.begin(), counts.end(), lengths.begin(), std::size_t{0});
}

std::vector<Bits> describe_codes(const PrefixCode& symbols, const PrefixCode& distances) {
    constexpr std::array<std::uint8_t, 19> order{16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15};
    constexpr std::size_t fewest_symbols = 257, fewest_of_order = 4;
    std::vector<std::uint8_t> lengths;
    const auto append = [&](const PrefixCode& code, std::size_t fewest) {
        std::size_t count = code.lengths.size();
        while (count > fewest && code.lengths[count - 1] == 0) --count;
        lengths.insert(lengths.end(), code.lengths.begin(), code.lengths.begin() + static_cast<std::ptrdiff_t>(count));
        return Bits{count - fewest, 5};
    };
    std::vector<Bits> bits{append(symbols, fewest_symbols), append(distances, 1)};

    const std::vector<LengthSymbol> listed = with_runs(lengths);
    std::array<std::uint32_t, order.size()> counts{};
    for (const LengthSymbol& entry : listed) ++counts[entry.symbol];
    const PrefixCode code = PrefixCode::for_counts(counts, 7);
    std::size_t told = order.size();
    while (told > fewest_of_order && code.lengths[order[told - 1]] == 0) --told;
    bits.push_back({told - fewest_of_order, 4});
    for (const std::uint8_t symbol : std::span(order).first(told)) bits.push_back({code.lengths[symbol], 3});
    for (const LengthSymbol& entry : listed) bits.push_back(code[entry.symbol].then(entry.extra));
    return bits;
}

}  // namespace rastile::detail
