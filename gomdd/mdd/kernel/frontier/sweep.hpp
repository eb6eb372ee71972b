// Beam search for an order of pieces that keeps the frontier narrow.
#pragma once
#include <unordered_set>

#include "tree.hpp"

namespace gomdd::frontier {

class Sweep {
public:
    struct Result {
        std::vector<u32> order;
        double cost = INFINITY;  // about how many pairs of states joining in this order takes
    };

    // It orders the `parts` of `tree`.
    Sweep(const Problem& problem, const Tree& tree, const std::vector<u32>& parts, Guard& guard)
        : problem_(problem),
          parts_(parts),
          guard_(guard),
          holders_(problem.uses.size()),
          used_(problem.uses.size()) {
        for (u32 piece = 0; piece < parts.size(); ++piece) {
            pieces_.push_back(tree.pieces[parts[piece]].outline);
            keys_.push_back(random_.next());
            states_.push_back(tree.pieces[parts[piece]].states);
            for (const Open& open : pieces_[piece].open) holders_[open.index].push_back(piece);
            if (pieces_[piece].root_links) start_ = piece;
        }
    }

    // Keeps the `beam` best beginnings of each length. A beginning is judged by its cost so far
    // and by that of some more steps at its present size. Each run differs from the one before.
    Result run(size_t beam) {
        const double foresight = ++runs_ % 4 < 2 ? 256 : 16;
        std::vector<Beginning> now(1);
        std::vector<Beginning> next;
        now[0].placed.assign(pieces_.size(), false);
        std::vector<Pair> steps;  // each is the step before it, and a piece
        for (size_t length = 0; length < pieces_.size(); ++length) {
            moves_.clear();
            for (u32 from = 0; from < now.size(); ++from) {
                propose(now[from], from, length ? NONE : start_, foresight);
            }
            keep_best(beam);
            next.resize(moves_.size());
            guard_.require(steps.size() * 2 * sizeof(Pair));
            for (size_t at = 0; at < moves_.size(); ++at) {
                const Move& move = moves_[at];
                const Beginning& before = now[move.from];
                Beginning& after = next[at];
                guard_.step(4 + pieces_.size() / 1024);
                problem_.join(before.outline, pieces_[move.piece], after.outline);
                after.placed = before.placed;
                after.placed[move.piece] = true;
                after.first_unplaced = before.first_unplaced;
                after.key = move.key;
                after.cost = move.cost;
                after.step = static_cast<u32>(steps.size());
                steps.emplace_back(before.step, move.piece);
            }
            now.swap(next);
        }
        Result result{{}, now[0].cost};
        for (u32 step = now[0].step; step != NONE; step = steps[step].first) {
            result.order.push_back(parts_[steps[step].second]);
        }
        std::reverse(result.order.begin(), result.order.end());
        // Where one sweep ends is a far corner, and so a good place for the next to start.
        start_ = runs_ % 3 == 0 ? random_.below(pieces_.size()) : steps[now[0].step].second;
        return result;
    }

private:
    static constexpr size_t MOST_HOLDERS = 32;  // more than these say nothing of what is near

    struct Beginning {
        Outline outline;
        std::vector<bool> placed;
        u64 key = 0;
        double cost = 0;
        u32 step = NONE, first_unplaced = 0;
    };
    struct Move {
        double score, cost;
        u64 key;
        u32 from, piece;
    };

    void propose(Beginning& from, u32 number, u32 only, double foresight) {
        const Outline& outline = from.outline;
        for (const Open& open : outline.open) used_[open.index] = open.uses;
        const double width = problem_.width_of(outline);
        const double states = problem_.states(outline);
        auto add = [&](u32 piece, double growth) {
            const Outline& added = pieces_[piece];
            const double after =
                problem_.states(width + growth, outline.root_links + added.root_links,
                                outline.marks + added.marks, outline.ways * added.ways);
            const double cost = from.cost + states * states_[piece];
            // The noise settles ties differently in each run.
            const double score = (cost + foresight * after) * (1 + random_.fraction() / 64);
            moves_.push_back({score, cost, from.key ^ keys_[piece], number, piece});
        };
        list_near(from, only);
        // A piece that does not widen the frontier never does better later.
        const auto best = std::min_element(near_.begin(), near_.end());
        if (best->first < 1e-9) {
            add(best->second, best->first);
        } else {
            for (const auto& [growth, piece] : near_) add(piece, growth);
        }
        for (const Open& open : outline.open) used_[open.index] = 0;
    }

    void list_near(Beginning& from, u32 only) {
        near_.clear();
        for (const Open& open : from.outline.open) {
            if (holders_[open.index].size() > MOST_HOLDERS) continue;
            for (const u32 piece : holders_[open.index]) {
                if (!from.placed[piece]) near_.emplace_back(growth(piece), piece);
            }
        }
        guard_.step(near_.size() + 1);
        if (!near_.empty()) return;
        while (from.placed[from.first_unplaced]) ++from.first_unplaced;
        const u32 piece = only == NONE ? from.first_unplaced : only;
        near_.emplace_back(growth(piece), piece);
    }

    [[nodiscard]] double growth(u32 piece) const {
        double sum = 0;
        for (const Open& open : pieces_[piece].open) {
            if (used_[open.index] == 0) sum += problem_.width[open.index];
            if (used_[open.index] + open.uses == problem_.uses[open.index]) {
                sum -= problem_.width[open.index];
            }
        }
        return sum;
    }

    void keep_best(size_t beam) {
        auto is_worse = [](const Move& a, const Move& b) { return a.score > b.score; };
        std::make_heap(moves_.begin(), moves_.end(), is_worse);
        std::vector<Move> kept;
        seen_.clear();
        for (auto end = moves_.end(); end != moves_.begin() && kept.size() < beam; --end) {
            if (seen_.insert(moves_[0].key).second) kept.push_back(moves_[0]);
            std::pop_heap(moves_.begin(), end, is_worse);
        }
        moves_.assign(kept.begin(), kept.end());
    }

    const Problem& problem_;
    const std::vector<u32>& parts_;
    std::vector<Outline> pieces_;
    Guard& guard_;
    Random random_;
    u32 start_ = 0, runs_ = 0;
    std::vector<std::vector<u32>> holders_;  // by index
    std::vector<u32> used_;                  // by index, within the beginning in hand
    std::vector<u64> keys_;                  // by piece
    std::vector<double> states_;             // by piece
    std::vector<std::pair<double, u32>> near_;
    std::vector<Move> moves_;
    std::unordered_set<u64> seen_;
};

}  // namespace gomdd::frontier
