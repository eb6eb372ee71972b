// An order in which to join leaves two by two, with what each join is likely to cost.
#pragma once
#include "problem.hpp"

namespace gomdd::frontier {

// Pieces are numbered with the leaves first. Each later one joins two others.
class Tree {
public:
    struct Piece {
        Outline outline;
        u32 left = NONE, right = NONE;
        double states = 0, cost = 0;  // the cost is the pairs of states that making it takes
    };

    explicit Tree(const Problem& problem) : problem_(&problem) {
        for (const Leaf& leaf : problem.leaves) {
            Piece& piece = pieces.emplace_back();
            piece.outline = Problem::outline(leaf);
            piece.states = piece.outline.ways;
        }
    }

    u32 join(u32 left, u32 right) {
        Piece both;
        fill(both, left, right, pieces[left]);
        pieces.push_back(std::move(both));
        return static_cast<u32>(pieces.size() - 1);
    }

    [[nodiscard]] double cost() const {
        double sum = 0;
        for (const Piece& piece : pieces) sum += piece.cost;
        return sum;
    }

    // Simulated annealing on the joins from `first` on: ((a, b), c) may become ((a, c), b). It
    // reorders a sweep, and finds the side branches that are cheaper to solve alone.
    void anneal(u32 first, size_t rounds, double heat, Random& random, Guard& guard) {
        Piece inner;
        Piece outer;
        for (size_t round = rounds; round-- > 0;) {
            const double temperature =
                heat * static_cast<double>(round) / static_cast<double>(rounds);
            guard.step(3 * (pieces.size() - first));
            for (u32 top = first; top < pieces.size(); ++top) {
                const u32 choice = random.below(4);
                u32 middle = pieces[top].left;
                u32 c = pieces[top].right;
                if (middle < first || (c >= first && (choice & 1) != 0)) std::swap(middle, c);
                if (middle < first) continue;
                u32 a = pieces[middle].left;
                u32 b = pieces[middle].right;
                if ((choice & 2) != 0) std::swap(a, b);
                fill(inner, a, c, pieces[a]);
                fill(outer, middle, b, inner);
                const double rise =
                    (inner.cost + outer.cost) / (pieces[middle].cost + pieces[top].cost);
                if (rise > 1 && rise > std::pow(random.fraction(), -temperature)) continue;
                std::swap(pieces[middle], inner);
                std::swap(pieces[top], outer);
            }
        }
    }

    // The joins below the last piece, renumbered so that each comes after its two parts.
    [[nodiscard]] std::vector<Pair> joins() const {
        const size_t leaves = problem_->leaves.size();
        std::vector<u32> downward{static_cast<u32>(pieces.size() - 1)};
        std::vector<u32> listed;
        while (!downward.empty()) {
            const u32 piece = downward.back();
            downward.pop_back();
            if (piece < leaves) continue;
            listed.push_back(piece);
            downward.insert(downward.end(), {pieces[piece].left, pieces[piece].right});
        }
        std::vector<u32> number(pieces.size());
        for (u32 leaf = 0; leaf < leaves; ++leaf) number[leaf] = leaf;
        std::vector<Pair> found;
        for (auto piece = listed.rbegin(); piece != listed.rend(); ++piece) {
            number[*piece] = static_cast<u32>(leaves + found.size());
            found.emplace_back(number[pieces[*piece].left], number[pieces[*piece].right]);
        }
        return found;
    }

    std::vector<Piece> pieces;

private:
    // `left_piece` is the piece that has, or is about to get, the number `left`.
    void fill(Piece& both, u32 left, u32 right, const Piece& left_piece) const {
        const Piece& right_piece = pieces[right];
        const double shared = problem_->join(left_piece.outline, right_piece.outline, both.outline);
        both.left = left;
        both.right = right;
        both.states = problem_->states(both.outline);
        const double pairs =
            left_piece.states * right_piece.states * (shared > 0 ? std::exp2(-2 * shared) : 1);
        both.cost = std::max({pairs, left_piece.states, right_piece.states});
    }

    const Problem* problem_;
};

}  // namespace gomdd::frontier
