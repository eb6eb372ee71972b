// The ways in which variables depart from their nominal states, as the items of sets.
//
// A state above the nominal one is the set of all the steps up to it, so that a worse state is a
// superset of a better. A state below the nominal one is an item of its own.
#pragma once
#include <cmath>
#include <limits>

#include "../circuit.hpp"
#include "algebra.hpp"

namespace gomdd::truncated {

struct Bounds {
    u32 order = Size::MOST;
    double cost = std::numeric_limits<double>::infinity();
};

class Departures {
public:
    struct Item {
        u32 variable, state;
    };

    // `costs` has an entry for each state of each variable, and rises with the steps.
    Departures(const Circuit& circuit, const std::vector<u32>& states, std::vector<u32> nominal,
               const double* costs, Bounds bounds)
        : nominal_(std::move(nominal)), first_step_(states.size(), NONE), rows_{0} {
        for (const u32 count : states) rows_.push_back(rows_.back() + count);
        const bool by_cost = std::isfinite(bounds.cost);
        budget = {std::min(bounds.order, Size::MOST), by_cost ? COST_STEPS : 0};
        // Rounded down, so that no set within the bounds is lost.
        auto steps = [&](u32 variable, u32 state) {
            if (!by_cost || state == nominal_[variable]) return 0U;
            const double share = costs[rows_[variable] + state] / bounds.cost;
            return u32(std::clamp(share * COST_STEPS, 0.0, COST_STEPS + 1.0));
        };
        for (const u32 variable : depth_first(circuit)) {
            const u32 base = nominal_[variable];
            if (base > 0) add({variable, 0}, {1, steps(variable, 0)});
            first_step_[variable] = u32(items.size());
            for (u32 state = base + 1; state < states[variable]; ++state) {
                const u32 before = steps(variable, state - 1);
                const u32 cost = std::max(steps(variable, state), before) - before;
                add({variable, state}, {state == base + 1 ? 1U : 0U, cost});
            }
        }
    }

    std::vector<Item> items;
    std::vector<Size> sizes;
    Size budget;

    u32 row(u32 item) const { return rows_[items[item].variable] + items[item].state; }
    bool is_step(u32 item) const { return items[item].state > nominal_[items[item].variable]; }
    bool holds_at_nominal(const Gate& leaf) const {
        return nominal_[leaf.variable] <= leaf.threshold;
    }

    // The items, first and end, that together change a leaf.
    std::pair<u32, u32> changing(const Gate& leaf) const {
        const u32 first = first_step_[leaf.variable];
        if (!holds_at_nominal(leaf)) return {first - 1, first};
        return {first, first + leaf.threshold + 1 - nominal_[leaf.variable]};
    }

private:
    static constexpr u32 COST_STEPS = 48;

    void add(Item item, Size size) {
        items.push_back(item);
        sizes.push_back(size);
    }

    static std::vector<u32> depth_first(const Circuit& circuit) {
        std::vector<u32> order;
        std::vector<bool> entered(circuit.gates.size());
        std::vector<bool> listed(circuit.variables);
        auto enter = [&](u32 index) {
            const Gate& gate = circuit.gates[index];
            if (gate.is_leaf() && !listed[gate.variable]) {
                listed[gate.variable] = true;
                order.push_back(gate.variable);
            }
            const bool is_new = !entered[index];
            entered[index] = true;
            return is_new;
        };
        walk(
            circuit.roots[0] >> 1,
            [&](u32 index) -> const std::vector<Wire>& { return circuit.gates[index].args; }, enter,
            [](u32) {});
        return order;
    }

    std::vector<u32> nominal_, first_step_, rows_;
};

}  // namespace gomdd::truncated
