// Where the frontiers of two pieces meet, and when their join settles the question.
#pragma once
#include "states.hpp"

namespace gomdd::frontier {

// What one pair of states has done with the targets behind the joined frontier.
struct Targets {
    u32 tally = 0;  // the two states' own
    u32 reached = 0, lost = 0, pending = 0;
    u32 secured = 0;  // reached, but still on the frontier
    bool touches_root = false;
};

// The vertices of both frontiers get places, those of the left piece first.
class Meeting {
public:
    struct Target {
        u32 place, count;
    };

    Meeting(const Problem& problem, const Outline& left, const Outline& right, const Outline& both)
        : left_ties(ties_of(problem, left)),
          right_ties(ties_of(problem, right)),
          left_size(left.open.size() - left_ties.size()),
          probing_(problem.need == 0),
          counts_lost_(2 * problem.need > problem.total + 1),
          cap_(counts_lost_ ? problem.total - problem.need + 1 : problem.need),
          outside_(probing_ ? 0 : problem.total - both.marks),
          root_is_outside_(both.root_links < problem.root_links) {
        for (size_t at = 0; at < left_size; ++at) vertices.push_back(left.open[at].index);
        for (const Open& open : right.open) {
            if (!problem.is_vertex(open.index)) break;
            right_places.push_back(place_in(vertices, open.index));
            if (right_places.back() == vertices.size()) vertices.push_back(open.index);
        }
        for (const Open& open : both.open) {
            if (problem.is_vertex(open.index)) kept.push_back(place_in(vertices, open.index));
        }
        for (u32 place = 0; place < vertices.size(); ++place) {
            if (const u32 count = problem.targets[vertices[place]]) {
                const bool is_kept = place_in(kept, place) < kept.size();
                (is_kept ? open_targets : closed_targets).push_back({place, count});
            }
        }
        for (const u32 tie : ties_of(problem, both)) {
            const u32 in_left = place_in(left_ties, tie);
            const bool is_left = in_left < left_ties.size();
            kept_ties.emplace_back(is_left ? 0 : 1, is_left ? in_left : place_in(right_ties, tie));
        }
    }

    static u32 place_in(const std::vector<u32>& list, u32 value) {
        return static_cast<u32>(std::find(list.begin(), list.end(), value) - list.begin());
    }

    // The first byte of the joined state. It tallies whichever takes fewer to settle the
    // question: the targets reached or those lost.
    [[nodiscard]] u8 verdict(const Targets& targets) const {
        const bool is_fed = root_is_outside_ || targets.touches_root;
        if (probing_) {  // only the cases with one probe are ever weighed
            if (targets.reached) return MET;
            return targets.lost || targets.pending > 1 || !is_fed ? MISSED : 0;
        }
        const u32 tally = targets.tally + (counts_lost_ ? targets.lost : targets.reached);
        const u32 unknown = targets.pending + outside_ - targets.secured;
        if (counts_lost_) {
            if (tally + (is_fed ? 0 : unknown) >= cap_) return MISSED;
            return tally + unknown < cap_ ? MET : static_cast<u8>(tally);
        }
        if (tally + targets.secured >= cap_) return MET;
        return tally + targets.secured + (is_fed ? unknown : 0) < cap_ ? MISSED
                                                                       : static_cast<u8>(tally);
    }

    // How many more targets settle the question, so that no count need go higher.
    [[nodiscard]] u32 room(u8 tally) const { return probing_ ? 1 : cap_ - tally; }
    [[nodiscard]] bool counts_lost() const { return counts_lost_; }

    std::vector<u32> left_ties, right_ties;
    size_t left_size;
    std::vector<u32> vertices;      // by place
    std::vector<u32> right_places;  // of the right piece's vertices
    std::vector<u32> kept;          // the places of the joined frontier, in its order
    std::vector<Target> open_targets, closed_targets;
    std::vector<Pair> kept_ties;  // each is 0 for left or 1 for right, and the position there

private:
    static std::vector<u32> ties_of(const Problem& problem, const Outline& piece) {
        std::vector<u32> ties;
        for (const Open& open : piece.open) {
            if (!problem.is_vertex(open.index)) ties.push_back(open.index);
        }
        return ties;
    }

    bool probing_, counts_lost_;
    u32 cap_, outside_;
    bool root_is_outside_;
};

}  // namespace gomdd::frontier
