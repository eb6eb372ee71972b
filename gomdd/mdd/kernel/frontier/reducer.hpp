// Series and parallel reductions, and the like: the joins that are always worth making first.
#pragma once
#include "tree.hpp"

namespace gomdd::frontier {

class Reducer {
public:
    Reducer(const Problem& problem, Tree& tree, Guard& guard)
        : problem_(problem), tree_(tree), guard_(guard), holders_(problem.uses.size()) {}

    // Joins pieces wherever that gives one no wider, of at most two vertices. Returns those left.
    std::vector<u32> run() {
        for (u32 piece = 0; piece < tree_.pieces.size(); ++piece) {
            guard_.step();
            if (piece >= joined_.size()) joined_.resize(tree_.pieces.size(), false);
            const u32 other = partner(piece);
            if (other == NONE) {
                for (const Open& open : tree_.pieces[piece].outline.open) {
                    holders_[open.index].push_back(piece);
                }
            } else {
                joined_[piece] = joined_[other] = true;
                tree_.join(other, piece);
            }
        }
        std::vector<u32> left;
        for (u32 piece = 0; piece < joined_.size(); ++piece) {
            if (!joined_[piece]) left.push_back(piece);
        }
        return left;
    }

private:
    static constexpr size_t MOST_TRIED = 12;  // of the pieces that share one index

    // An earlier piece to join this one to, if there is one.
    u32 partner(u32 piece) {
        const Outline& own = tree_.pieces[piece].outline;
        Outline both;
        for (const Open& open : own.open) {
            std::vector<u32>& holders = holders_[open.index];
            for (size_t at = holders.size(), tried = 0; at-- > 0 && tried < MOST_TRIED;) {
                if (joined_[holders[at]]) {
                    holders.erase(holders.begin() + static_cast<std::ptrdiff_t>(at));
                    continue;
                }
                ++tried;
                const Outline& other = tree_.pieces[holders[at]].outline;
                problem_.join(own, other, both);
                const bool is_small =
                    both.open.size() < 3 || !problem_.is_vertex(both.open[2].index);
                const double widest = std::max(problem_.width_of(own), problem_.width_of(other));
                if (is_small && problem_.width_of(both) < widest + 1e-9) return holders[at];
            }
        }
        return NONE;
    }

    const Problem& problem_;
    Tree& tree_;
    Guard& guard_;
    std::vector<std::vector<u32>> holders_;  // by index: the pieces that found no partner
    std::vector<bool> joined_;               // by piece
};

}  // namespace gomdd::frontier
