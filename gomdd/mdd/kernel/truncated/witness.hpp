// Looks for proof that a family misses a minimal set: a point at which the circuit is false and
// which contains none of the family's sets. Points are tried 64 at a time, one in each bit.
#pragma once
#include "departures.hpp"

namespace gomdd::truncated {

// The points at which the circuit's root is true, given those at which each item is present.
inline u64 holding_points(const Circuit& circuit, const Departures& departures,
                          const std::vector<u32>& is_read, const std::vector<u64>& present) {
    constexpr u64 ALL = ~u64{0};
    std::vector<u64> values(circuit.gates.size(), 0);
    auto value = [&](Wire wire) {
        return (wire & 1) != 0 ? ~values[wire >> 1] : values[wire >> 1];
    };
    for (u32 index = 1; index < circuit.gates.size(); ++index) {
        if (is_read[index] == 0) continue;
        const Gate& gate = circuit.gates[index];
        if (gate.is_leaf()) {
            const u64 changed = present[departures.changing(gate).second - 1];
            values[index] = departures.holds_at_nominal(gate) ? ~changed : changed;
            continue;
        }
        // By count: the points at which no more than so many arguments are false.
        std::vector<u64> missing(gate.args.size() - gate.need + 1, ALL);
        for (const Wire arg : gate.args) {
            for (size_t count = missing.size(); count-- > 0;) {
                missing[count] =
                    (missing[count] & value(arg)) | (count > 0 ? missing[count - 1] : 0);
            }
        }
        values[index] = missing.back();
    }
    return value(circuit.roots[0]);
}

// The nodes of a family, children first.
inline std::vector<u32> nodes_of(const Algebra& algebra, u32 family) {
    std::vector<bool> is_used(std::max(family + 1, 2U));
    std::vector<u32> used;
    is_used[family] = true;
    for (u32 index = family; index > 1; --index) {
        if (!is_used[index]) continue;
        is_used[algebra.node(index).without] = is_used[algebra.node(index).with] = true;
        used.push_back(index);
    }
    std::reverse(used.begin(), used.end());
    return used;
}

inline bool finds_missed_set(const Circuit& circuit, const Departures& departures,
                             const Algebra& algebra, u32 family, Guard& guard) {
    constexpr u32 ROUNDS = 400;
    constexpr u32 DENSITIES = 10;
    const std::vector<u32> is_read = circuit.fanout();
    const std::vector<u32> used = nodes_of(algebra, family);
    std::vector<u64> present(departures.items.size());
    std::vector<u64> covered(std::max(family + 1, 2U), 0);
    covered[1] = ~u64{0};
    u64 draws = 0;
    for (u32 round = 0; round < ROUNDS; ++round) {
        guard.step(used.size() + circuit.gates.size());
        for (u32 item = 0; item < present.size(); ++item) {
            u64 points = ~u64{0};
            for (u32 halving = 0; halving <= round % DENSITIES; ++halving) {
                const u64 bits = mix(mix(++draws, 1), 2);
                points &= bits ^ bits >> 31;
            }
            if (round % (DENSITIES + 1) == 0) points = ~points;
            if (item > 0 &&
                departures.items[item - 1].variable == departures.items[item].variable) {
                points &= departures.is_step(item - 1) ? present[item - 1] : ~present[item - 1];
            }
            present[item] = points;
        }
        for (const u32 index : used) {
            const Algebra::Node& node = algebra.node(index);
            covered[index] = covered[node.without] | (present[node.item] & covered[node.with]);
        }
        if (~(holding_points(circuit, departures, is_read, present) | covered[family]) != 0) {
            return true;
        }
    }
    return false;
}

}  // namespace gomdd::truncated
