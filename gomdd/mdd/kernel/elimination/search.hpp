// Looks for a cheap plan, in instalments, for as long as that is likely to save more than it costs.
//
// Every decision rests on counted work, so the same circuit and memory limit give the same plan.
#pragma once
#include <memory>

#include "anneal.hpp"
#include "greedy.hpp"
#include "parts.hpp"
#include "plan.hpp"
#include "rewrite.hpp"

namespace gomdd::elimination {

constexpr double SEARCH_STEP_COST = 170;  // in the units of a plan's cost
constexpr u64 STEPS_PER_WIRE = 80;        // to rewrite a circuit and to make a tree of it

// The search for one group. It first starts afresh, with ever longer annealing. It then splits the
// costliest slice wherever the halves, annealed in their turn, cost less than the whole.
class GroupSearch {
public:
    Group group;
    u64 gates = 0, trees_tried = 0;

    GroupSearch(Part part, Guard& guard)
        : part_(std::move(part)),
          guard_(guard),
          affordable_width_(
              std::min(MOST_WIDTH, std::log2(double(guard.memory_limit) / BYTES_PER_ENTRY))) {
        group.roots = part_.roots;
        start_afresh(0);
    }

    const Part& part() const { return part_; }

    // With an allowance for the slicing that the memory limit will force.
    double cost() const {
        double sum = group.slices.empty() ? HUGE_VAL : 0;
        for (const Slice& slice : group.slices) sum += burden(slice);
        return sum;
    }

    // Returns false, and does nothing, if no more is worth doing.
    bool advance() {
        if (starts_ < MOST_STARTS && !has_split_) {
            const u64 sweeps = FIRST_SWEEPS << std::min(starts_ - 1, MOST_DOUBLINGS);
            const double price = double(sweeps + FIRST_SWEEPS) * sweep_cost();
            if (cost() > price * (starts_ == 1 ? 2 : RETURN_ON_START)) {
                start_afresh(sweeps);
                return true;
            }
        }
        if (group.slices.empty()) return false;
        const auto promise = [&](size_t at) {
            return burden(group.slices[at]) / double(sweeps_[at]);
        };
        size_t best = 0;
        for (size_t at = 1; at < group.slices.size(); ++at)
            if (promise(at) > promise(best)) best = at;
        const bool is_hopeless =
            cost() > MOST_COST * std::max(1.0, 0x1p20 / std::pow(1.1, double(attempts_)));
        if (is_hopeless || promise(best) < RETURN_ON_SPLIT * sweep_cost()) return false;
        improve(best);
        return true;
    }

private:
    static constexpr u32 MOST_STARTS = 7, MOST_DOUBLINGS = 3, MOST_LEGS = 90;
    static constexpr u64 FIRST_SWEEPS = 25, SPLIT_SWEEPS = 30;
    static constexpr size_t CANDIDATES = 10, MOST_SLICES = 2000;
    static constexpr double RETURN_ON_START = 30, RETURN_ON_SPLIT = 10;
    static constexpr double HOT = 0.5, WARM = 0.15, COLD = 0.05;
    static constexpr double MOST_WIDTH = 28, BYTES_PER_ENTRY = 4 * sizeof(double);

    double burden(const Slice& slice) const {
        return slice.cost * std::exp2(std::max(0.0, slice.width - affordable_width_));
    }

    double sweep_cost() const {
        constexpr double STEPS_PER_MOVE = 4;
        const u64 factors =
            group.slices.empty() ? part_.circuit.wires() : group.network.factors.size();
        return SEARCH_STEP_COST * STEPS_PER_MOVE * double(factors + 1);
    }

    void anneal(const Network& network, Slice& slice, u64 sweeps, double hot) {
        Tree tree(Restriction(network, slice.assumed), slice.postfix);
        Annealer(tree, ++trees_tried << 40, guard_).run(sweeps, hot, COLD);
        Slice annealed{slice.assumed, {}};
        annealed.adopt(tree);
        if (burden(annealed) < burden(slice)) slice = std::move(annealed);
    }

    void start_afresh(u64 sweeps) {
        const u32 start = starts_++, recipe = start ? (start - 1) % RECIPES : 0;
        guard_.step(STEPS_PER_WIRE / 2 * part_.circuit.wires());
        Network network =
            NetworkWriter(narrowed(part_.circuit, recipe, guard_), part_.rows).network;
        guard_.require(network.bytes() + BYTES_PER_FACTOR * network.factors.size());
        const Restriction restriction(network, {});
        std::optional<Slice> best;
        for (const auto choice :
             {Greedy::Choice::LEAST_FILL, Greedy::Choice::FIRST_DONE, Greedy::Choice::FARTHEST}) {
            if (choice != Greedy::Choice::LEAST_FILL && start != 1) break;
            const u32 most_legs = best ? std::min(MOST_LEGS, u32(best->width) + 2) : MOST_LEGS;
            const auto postfix =
                Greedy(restriction, choice, start > RECIPES ? start : 0, guard_).run(most_legs);
            if (!postfix) continue;
            Slice slice;
            slice.adopt(Tree(restriction, *postfix));
            if (sweeps)
                anneal(network, slice, sweeps, HOT);
            else
                ++trees_tried;
            if (!best || burden(slice) < burden(*best)) best = std::move(slice);
        }
        if (!best || burden(*best) >= cost()) return;
        gates = network.signals.size() - 1;
        group.network = std::move(network);
        group.slices = {std::move(*best)};
        sweeps_ = {SPLIT_SWEEPS};
    }

    void improve(size_t at) {
        has_split_ = true;
        ++attempts_;
        Slice& slice = group.slices[at];
        const u64 sweeps = sweeps_[at];
        const u64 bytes = sizeof(u32) * slice.postfix.size() * group.slices.size();
        if (slice.width > 0 && group.slices.size() < MOST_SLICES &&
            bytes < guard_.memory_limit / 8) {
            std::vector<Slice> halves = split(group.network, slice, NONE, CANDIDATES, guard_);
            double sum = 0;
            for (Slice& half : halves) {
                if (burden(half) > RETURN_ON_SPLIT * double(sweeps) * sweep_cost() / 4)
                    anneal(group.network, half, sweeps, WARM);
                sum += burden(half);
            }
            if (sum < burden(slice)) {
                group.slices.erase(group.slices.begin() + std::ptrdiff_t(at));
                sweeps_.erase(sweeps_.begin() + std::ptrdiff_t(at));
                std::move(halves.begin(), halves.end(), std::back_inserter(group.slices));
                sweeps_.resize(group.slices.size(), SPLIT_SWEEPS);
                return;
            }
        }
        anneal(group.network, slice, 2 * sweeps, 2 * WARM);
        sweeps_[at] = 3 * sweeps;
    }

    static constexpr u64 BYTES_PER_FACTOR = 300;  // of a tree and its graph

    Part part_;
    Guard& guard_;
    double affordable_width_;
    u32 starts_ = 0, attempts_ = 0;
    bool has_split_ = false;
    std::vector<u64> sweeps_;  // by slice: how long to anneal it next
};

// Keeps roots together where that is cheaper than taking each alone, and halves them where not.
class Search {
public:
    Search(Part part, u32 rows, Guard& guard) : guard_(guard), rows_(rows) {
        if (!part.roots.empty()) pending_.push_back(std::move(part));
    }

    double spent() const { return SEARCH_STEP_COST * double(guard_.work); }
    double cost() const { return pending_.empty() ? cost_ : HUGE_VAL; }

    // Returns false, and does nothing, if no more is worth doing.
    bool advance() {
        if (!pending_.empty()) {
            Part part = std::move(pending_.back());
            pending_.pop_back();
            place(std::move(part));
            return true;
        }
        for (; finished_ < searches_.size(); ++finished_) {
            if (!searches_[finished_]->advance()) continue;
            cost_ = 0;
            for (const auto& search : searches_) cost_ += search->cost();
            return true;
        }
        return false;
    }

    u64 total(u64 GroupSearch::* count) const {
        u64 sum = 0;
        for (const auto& search : searches_) sum += (*search).*count;
        return sum;
    }

    Plan finish() {
        Plan plan{{}, rows_};
        for (const auto& search : searches_) plan.groups.push_back(std::move(search->group));
        return plan;
    }

private:
    void place(Part part) {
        const double before = spent();
        auto together = std::make_unique<GroupSearch>(std::move(part), guard_);
        if (together->cost() > 4 * (spent() - before) && is_better_apart(*together)) {
            for (Part& half : together->part().halves()) pending_.push_back(std::move(half));
            return;
        }
        cost_ += together->cost();
        searches_.push_back(std::move(together));
    }

    bool is_better_apart(const GroupSearch& together) {
        const Part& part = together.part();
        const size_t outermost = part.outermost().size();
        if (outermost < 2) return false;
        const double before = spent();
        const double alone = GroupSearch(part.only({part.largest()}), guard_).cost();
        return double(outermost) * (alone + spent() - before) < together.cost();
    }

    Guard& guard_;
    u32 rows_;
    std::vector<Part> pending_;
    std::vector<std::unique_ptr<GroupSearch>> searches_;
    size_t finished_ = 0;
    double cost_ = 0;
};

}  // namespace gomdd::elimination
