// Chooses how to join the leaves: series and parallel reductions, a sweep, and then annealing.
//
// The search is given work in proportion to what the best plan so far would cost. Work is counted,
// so the plan is the same on every run.
#pragma once
#include "sweep.hpp"
#include "tree.hpp"

namespace gomdd::frontier {

struct Plan {
    std::vector<Pair> joins;
    std::vector<u32> path;  // the leaves in an order for joining them one by one
    double cost = INFINITY;
};

class Planner {
public:
    Planner(const Problem& problem, Guard& guard)
        : problem_(problem), guard_(guard), reduced_(problem) {}

    // Gives up early on a problem that would take far more pairs than are `affordable`.
    Plan run(double affordable) {
        const std::vector<u32> parts = reduce();
        std::vector<Outline> outlines;
        u32 start = 0;
        for (const u32 part : parts) {
            const Outline& outline = reduced_.pieces[part].outline;
            if (outline.root_links) start = static_cast<u32>(outlines.size());
            outlines.push_back(outline);
        }
        Sweep sweep(problem_, std::move(outlines), guard_);
        Sweep::Result best;
        Plan plan;
        const u64 before = guard_.work;
        auto spent = [&] { return static_cast<double>(guard_.work - before); };
        auto budget = [&] {
            return plan.cost > HOPELESS * affordable ? MOST_WORK / 32
                                                     : std::min(plan.cost * SHARE, MOST_WORK);
        };
        for (u32 round = 0; round == 0 || spent() < budget(); ++round) {
            const size_t beam = size_t{1} << std::min(round / 2, 9U);
            const Sweep::Result found = sweep.run(start, beam, round % 4 < 2 ? 256 : 16);
            // Where one sweep ends is a far corner, and so a good place for the next to start.
            start = round % 3 == 2 ? random_.below(parts.size()) : found.order.back();
            if (found.cost < best.cost) best = found;
            if (found.cost > 4 * best.cost) continue;
            Tree tree = reduced_;
            u32 whole = parts[found.order[0]];
            for (size_t at = 1; at < parts.size(); ++at) {
                whole = tree.join(whole, parts[found.order[at]]);
            }
            keep_if_better(tree, plan);
            tree.anneal(static_cast<u32>(reduced_.pieces.size()), 8 * beam, HEAT, random_, guard_);
            keep_if_better(tree, plan);
        }
        Outline swept;
        for (const u32 at : best.order) list_leaves(parts[at], swept, plan.path);
        return plan;
    }

private:
    static constexpr double SHARE = 0.08, MOST_WORK = 1e8, HOPELESS = 1e4, HEAT = 0.15;
    static constexpr size_t MOST_TRIED = 12;  // of the pieces that share one index

    static void keep_if_better(const Tree& tree, Plan& plan) {
        if (tree.cost() >= plan.cost) return;
        plan.cost = tree.cost();
        plan.joins = tree.joins();
    }

    // Joins pieces wherever that gives one no wider, of at most two vertices. Returns those left.
    std::vector<u32> reduce() {
        holders_.resize(problem_.uses.size());
        for (u32 piece = 0; piece < reduced_.pieces.size(); ++piece) {
            guard_.step();
            if (piece >= joined_.size()) joined_.resize(reduced_.pieces.size(), false);
            const u32 other = partner(piece);
            if (other == NONE) {
                for (const Open& open : reduced_.pieces[piece].outline.open) {
                    holders_[open.index].push_back(piece);
                }
            } else {
                joined_[piece] = joined_[other] = true;
                reduced_.join(other, piece);
            }
        }
        std::vector<u32> left;
        for (u32 piece = 0; piece < joined_.size(); ++piece) {
            if (!joined_[piece]) left.push_back(piece);
        }
        return left;
    }

    // An earlier piece to join this one to, if there is one.
    u32 partner(u32 piece) {
        const Outline& own = reduced_.pieces[piece].outline;
        Outline both;
        for (const Open& open : own.open) {
            std::vector<u32>& holders = holders_[open.index];
            for (size_t at = holders.size(), tried = 0; at-- > 0 && tried < MOST_TRIED;) {
                if (joined_[holders[at]]) {
                    holders.erase(holders.begin() + static_cast<std::ptrdiff_t>(at));
                    continue;
                }
                ++tried;
                const Outline& other = reduced_.pieces[holders[at]].outline;
                problem_.join(own, other, both);
                const bool is_small =
                    both.open.size() < 3 || !problem_.is_vertex(both.open[2].index);
                const double widest = std::max(problem_.width_of(own), problem_.width_of(other));
                if (is_small && problem_.width_of(both) < widest + 1e-9) return holders[at];
            }
        }
        return NONE;
    }

    // Of two parts, the one that leaves the narrower frontier goes first, or else the larger.
    void list_leaves(u32 part, Outline& swept, std::vector<u32>& path) {
        Outline after;
        auto rank = [&](u32 piece) {
            const Outline& outline = reduced_.pieces[piece].outline;
            problem_.join(swept, outline, after);
            return std::make_pair(std::round(64 * problem_.width_of(after)), -outline.bits);
        };
        for (std::vector<u32> pending{part}; !pending.empty();) {
            guard_.step();
            const u32 next = pending.back();
            const Tree::Piece& piece = reduced_.pieces[next];
            pending.pop_back();
            if (piece.left == NONE) {
                problem_.join(swept, piece.outline, after);
                std::swap(swept, after);
                path.push_back(next);
            } else if (rank(piece.left) < rank(piece.right)) {
                pending.insert(pending.end(), {piece.right, piece.left});
            } else {
                pending.insert(pending.end(), {piece.left, piece.right});
            }
        }
    }

    const Problem& problem_;
    Guard& guard_;
    Tree reduced_;
    Random random_;
    std::vector<std::vector<u32>> holders_;  // by index: the pieces that found no partner
    std::vector<bool> joined_;               // by piece
};

}  // namespace gomdd::frontier
