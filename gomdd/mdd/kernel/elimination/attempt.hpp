// One attempt at a cheap plan for a group of roots. It makes a tree and anneals it. It then splits
// the costliest slice wherever the halves, annealed in their turn, cost less than the whole.
#pragma once
#include "anneal.hpp"
#include "greedy.hpp"
#include "parts.hpp"
#include "plan.hpp"
#include "rewrite.hpp"

namespace gomdd::elimination {

constexpr double SEARCH_STEP_COST = 170;  // in the units of a plan's cost
constexpr u64 STEPS_PER_WIRE = 80;        // to rewrite a circuit and to make a tree of it

class Attempt {
public:
    Group group;
    u64 trees_tried = 0;

    // How long the attempt with this number anneals. The first, number 0, is only a look.
    static u64 sweeps_of(u32 number) {
        return number ? FIRST_SWEEPS << std::min(number - 1, 6U) : 0;
    }

    Attempt(const Part& part, u32 number, Guard& guard)
        : guard_(guard),
          number_(number),
          affordable_width_(
              std::min(MOST_WIDTH, std::log2(double(guard.memory_limit) / BYTES_PER_ENTRY))) {
        guard.step(STEPS_PER_WIRE / 2 * part.circuit.wires());
        const u32 recipe = number ? (number - 1) % RECIPES : 0;
        group.roots = part.roots;
        group.network = NetworkWriter(narrowed(part.circuit, recipe, guard), part.rows).network;
        guard.require(group.network.bytes() + BYTES_PER_FACTOR * group.network.factors.size());
        Slice slice{{}, {}, HUGE_VAL, MOST_LEGS};
        start_afresh(slice, Greedy::Choice::LEAST_FILL, sweeps_of(number));
        if (number == 1)
            for (const auto choice : {Greedy::Choice::FIRST_DONE, Greedy::Choice::FARTHEST})
                start_afresh(slice, choice, sweeps_of(number));
        if (slice.cost < HUGE_VAL) group.slices.push_back(std::move(slice));
        is_stuck_.assign(group.slices.size(), number == 0);
    }

    // With an allowance for the slicing that the memory limit will force.
    double cost() const {
        double sum = group.slices.empty() ? HUGE_VAL : 0;
        for (const Slice& slice : group.slices) sum += burden(slice);
        return sum;
    }

    double sweep_cost() const {
        return SEARCH_STEP_COST * STEPS_PER_MOVE * double(group.network.factors.size() + 1);
    }

    // Tries one split. Returns false, and does nothing, if none is likely to pay, or to bring the
    // cost below `to_beat`.
    bool advance(double to_beat) {
        const u64 sweeps = FIRST_SWEEPS + sweeps_of(number_) / 8;
        const double price = double(2 * sweeps + 8 * CANDIDATES) * sweep_cost();
        size_t best = NONE;
        double stuck = 0;
        for (size_t at = 0; at < group.slices.size(); ++at) {
            if (is_stuck_[at])
                stuck += burden(group.slices[at]);
            else if (best == NONE || burden(group.slices[at]) > burden(group.slices[best]))
                best = at;
        }
        if (best == NONE || stuck >= to_beat ||
            burden(group.slices[best]) < RETURN_ON_SPLIT * price + stuck / 16)
            return false;
        // Each doubling of the slices seldom saves more than a half, after the first few.
        const double hope = FIRST_SAVING / std::pow(double(++splits_), 3);
        const u64 bytes = sizeof(u32) * group.slices[best].postfix.size() * group.slices.size();
        if (cost() > to_beat * std::max(1.0, hope) || bytes > guard_.memory_limit / 8) return false;

        std::vector<Slice> halves =
            split(group.network, group.slices[best], NONE, CANDIDATES, guard_);
        double sum = 0;
        for (Slice& half : halves) {
            if (burden(half) > price) keep_if_better(half, annealed(half, sweeps, WARM));
            if (burden(half) > RETURN_ON_FRESH_START * price)
                start_afresh(half, Greedy::Choice::LEAST_FILL, sweeps);
            sum += burden(half);
        }
        is_stuck_[best] = sum >= burden(group.slices[best]) || halves.empty();
        if (is_stuck_[best]) return true;
        group.slices[best] = std::move(halves[0]);
        if (halves.size() > 1) group.slices.push_back(std::move(halves[1]));
        is_stuck_.resize(group.slices.size());
        return true;
    }

private:
    static constexpr u32 MOST_LEGS = 90;
    static constexpr u64 FIRST_SWEEPS = 30, BYTES_PER_FACTOR = 300;
    static constexpr size_t CANDIDATES = 10;
    static constexpr double STEPS_PER_MOVE = 4, FIRST_SAVING = 20'000;
    static constexpr double RETURN_ON_SPLIT = 4, RETURN_ON_FRESH_START = 20;
    static constexpr double HOT = 0.8, WARM = 0.15, COLD = 0.04;
    static constexpr double MOST_WIDTH = 28, BYTES_PER_ENTRY = 4 * sizeof(double);

    double burden(const Slice& slice) const {
        return slice.cost * std::exp2(std::max(0.0, slice.width - affordable_width_));
    }

    void keep_if_better(Slice& slice, Slice other) const {
        if (burden(other) < burden(slice)) slice = std::move(other);
    }

    Slice annealed(const Slice& slice, u64 sweeps, double hot) {
        Tree tree(Restriction(group.network, slice.assumed), slice.postfix);
        if (sweeps) Annealer(tree, mix(number_, trees_tried), guard_).run(sweeps, hot, COLD);
        ++trees_tried;
        Slice found{slice.assumed, {}};
        found.adopt(tree);
        return found;
    }

    // A sweep across the circuit is only worth finishing if it is about as narrow as the best.
    void start_afresh(Slice& slice, Greedy::Choice choice, u64 sweeps) {
        const u32 most_legs = choice == Greedy::Choice::LEAST_FILL
                                  ? MOST_LEGS
                                  : std::min(MOST_LEGS, u32(slice.width) + 2);
        const u64 seed = number_ > RECIPES || splits_ ? mix(number_, splits_) : 0;
        const Restriction restriction(group.network, slice.assumed);
        if (auto postfix = Greedy(restriction, choice, seed, guard_).run(most_legs))
            keep_if_better(slice, annealed({slice.assumed, std::move(*postfix)}, sweeps, HOT));
    }

    Guard& guard_;
    u32 number_, splits_ = 0;
    double affordable_width_;
    std::vector<bool> is_stuck_;  // by slice
};

}  // namespace gomdd::elimination
