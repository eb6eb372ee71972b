// Chooses how to join the leaves: as a tree for probabilities, and as a path for a diagram.
//
// A search is given work in proportion to what the best plan so far would cost. Work is counted,
// so the plan is the same on every run.
#pragma once
#include "greedy.hpp"
#include "reducer.hpp"
#include "sweep.hpp"

namespace gomdd::frontier {

class Planner {
public:
    // It searches less for a plan that would take far more pairs than are `affordable`.
    Planner(const Problem& problem, double affordable, Guard& guard)
        : problem_(problem),
          guard_(guard),
          affordable_(affordable),
          reduced_(problem),
          parts_(Reducer(problem, reduced_, guard).run()),
          sweep_(problem, reduced_, parts_, guard),
          work_before_(guard.work) {}

    // Sweeps suit regular meshes and greedy trees irregular ones, so both are tried and annealed.
    Tree tree() {
        Tree best = swept(1);
        auto anneal = [&](Tree tree, size_t rounds, double heat) {
            if (tree.cost() < best.cost()) best = tree;
            tree.anneal(static_cast<u32>(reduced_.pieces.size()), rounds, heat, random_, guard_);
            if (tree.cost() < best.cost()) best = std::move(tree);
        };
        for (u32 round = 0; goes_on(best.cost()); ++round) {
            const size_t effort = size_t{2} << std::min(round / 3, MOST_DOUBLINGS);
            if (round % 3 == 0) {
                anneal(greedy(effort), 8 * effort, 1);
            } else if (round % 3 == 1) {
                anneal(swept(2 * effort), 2 * effort, 0.25);
            } else {
                anneal(best, 8 * effort, round % 2 ? 0.3 : 1);
            }
        }
        return best;
    }

    // The leaves in an order for joining them one by one, and what that costs.
    std::pair<std::vector<u32>, double> path() {
        Sweep::Result best = sweep_.run(1);
        for (u32 round = 2; goes_on(best.cost); ++round) {
            Sweep::Result found = sweep_.run(size_t{1} << std::min(round / 2, MOST_DOUBLINGS));
            if (found.cost < best.cost) best = std::move(found);
        }
        Outline swept;
        std::vector<u32> leaves;
        double cost = 0;
        for (const u32 part : best.order) cost += list_leaves(part, swept, leaves);
        return {leaves, cost};
    }

private:
    static constexpr double SHARE = 0.1, MOST_WORK = 6e7, HOPELESS = 1e6;
    static constexpr u32 MOST_DOUBLINGS = 8;

    [[nodiscard]] bool goes_on(double cost) const {
        const double most = std::min(affordable_ * SHARE, MOST_WORK);
        const double budget =
            cost > HOPELESS * affordable_ ? most / 8 : std::min(cost * SHARE, most);
        return parts_.size() > 2 && static_cast<double>(guard_.work - work_before_) < budget;
    }

    Tree swept(size_t beam) {
        const std::vector<u32> order = sweep_.run(beam).order;
        Tree tree = reduced_;
        u32 whole = order[0];
        for (size_t at = 1; at < order.size(); ++at) whole = tree.join(whole, order[at]);
        return tree;
    }

    Tree greedy(size_t tries) {
        Tree best = greedy_tree(problem_, reduced_, parts_, random_, guard_);
        for (; tries > 1; tries /= 2) {
            Tree tree = greedy_tree(problem_, reduced_, parts_, random_, guard_);
            if (tree.cost() < best.cost()) best = std::move(tree);
        }
        return best;
    }

    // Of two parts, the one that leaves the narrower frontier goes first, or else the larger.
    double list_leaves(u32 part, Outline& swept, std::vector<u32>& path) {
        Outline after;
        double cost = 0;
        auto rank = [&](u32 piece) {
            const Outline& outline = reduced_.pieces[piece].outline;
            problem_.join(swept, outline, after);
            return std::make_pair(std::round(64 * problem_.width_of(after)), -outline.ways);
        };
        for (std::vector<u32> pending{part}; !pending.empty();) {
            guard_.step();
            const u32 next = pending.back();
            const Tree::Piece& piece = reduced_.pieces[next];
            pending.pop_back();
            if (piece.left == NONE) {
                cost += 2 * problem_.states(swept);
                problem_.join(swept, piece.outline, after);
                std::swap(swept, after);
                path.push_back(next);
            } else if (rank(piece.left) < rank(piece.right)) {
                pending.insert(pending.end(), {piece.right, piece.left});
            } else {
                pending.insert(pending.end(), {piece.left, piece.right});
            }
        }
        return cost;
    }

    const Problem& problem_;
    Guard& guard_;
    double affordable_;
    Tree reduced_;
    std::vector<u32> parts_;  // the pieces that the reductions leave
    Sweep sweep_;
    Random random_;
    u64 work_before_;
};

}  // namespace gomdd::frontier
