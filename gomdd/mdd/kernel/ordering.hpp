// Candidate variable orders for a circuit. Each lists the variables from the top down.
#pragma once
#include <numeric>

#include "circuit.hpp"

namespace gomdd {

using Order = std::vector<u32>;

class Orderings {
public:
    static constexpr u32 COUNT = 8;

    explicit Orderings(const Circuit& circuit)
        : circuit_(circuit), fanout_(circuit.fanout()), weight_(circuit.gates.size(), 1),
          height_(circuit.gates.size()), depth_(circuit.gates.size()) {
        const auto& gates = circuit.gates;
        for (size_t index = 1; index < gates.size(); ++index) {
            if (!gates[index].is_leaf()) weight_[index] = 0;
            for (Wire arg : gates[index].args) {
                weight_[index] += weight_[arg >> 1];
                height_[index] = std::max(height_[index], height_[arg >> 1] + 1);
            }
        }
        for (size_t index = gates.size(); index-- > 1;)
            for (Wire arg : gates[index].args) depth_[arg >> 1] = std::max(depth_[arg >> 1], depth_[index] + 1);
    }

    Order get(u32 index) const {
        switch (index) {
            case 0: return depth_first([&](u32 gate) { return weight_[gate]; });
            case 1: return depth_first([&](u32 gate) { return -weight_[gate]; });
            case 2: return depth_first([&](u32 gate) { return -double(fanout_[gate]); });
            case 3: return depth_first([](u32) { return 0.0; });
            case 4: return depth_first([&](u32 gate) { return -double(height_[gate]); });
            case 5: return depth_first([&](u32 gate) { return weight_[gate] / fanout_[gate]; });
            case 6: return layered();
            default: return against_the_flow();
        }
    }

private:
    // Variables as a depth-first walk meets them, taking arguments by ascending `key`.
    template <class Key>
    Order depth_first(Key&& key) const {
        std::vector<std::vector<Wire>> sorted(circuit_.gates.size());
        std::vector<bool> visited(circuit_.gates.size()), placed(circuit_.variables);
        Order order;
        for (Wire root : circuit_.roots)
            walk(root >> 1, [&](u32 gate) -> auto& { return sorted[gate]; },
                 [&](u32 index) {
                     if (visited[index]) return false;
                     visited[index] = true;
                     const Gate& gate = circuit_.gates[index];
                     if (gate.is_leaf()) {
                         if (!placed[gate.variable]) order.push_back(gate.variable);
                         placed[gate.variable] = true;
                         return false;
                     }
                     sorted[index] = gate.args;
                     std::stable_sort(sorted[index].begin(), sorted[index].end(),
                                      [&](Wire a, Wire b) { return key(a >> 1) < key(b >> 1); });
                     return true;
                 },
                 [](u32) {});
        return order;
    }

    // By distance from the roots. Cross-tied trains need this: a walk would finish one train first.
    Order layered() const {
        std::vector<u32> depth(circuit_.variables);
        for (size_t index = 1; index < depth_.size(); ++index)
            if (const Gate& gate = circuit_.gates[index]; gate.is_leaf())
                depth[gate.variable] = std::max(depth[gate.variable], depth_[index]);
        Order order = get(3);
        std::stable_sort(order.begin(), order.end(), [&](u32 a, u32 b) { return depth[a] < depth[b]; });
        return order;
    }

    // The modeller's own order, with the last variable on top so that each gate adds to the top.
    Order against_the_flow() const {
        Order order(circuit_.variables);
        std::iota(order.rbegin(), order.rend(), 0);
        return order;
    }

    const Circuit& circuit_;
    std::vector<u32> fanout_;
    std::vector<double> weight_;  // leaves below, were the circuit a tree
    std::vector<u32> height_, depth_;
};

}  // namespace gomdd
