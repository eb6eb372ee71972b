// Questions about two edges of a finished diagram, answered by walking both in step.
#pragma once
#include "evaluate.hpp"

namespace gomdd {

// Sums `rule.weight(slot, first, end, span) * answer(children)` over the ranges of states on which
// both edges agree, until `rule.settle` knows the answer or `rule.enough` ends the sum.
template <class Rule>
class PairWalk {
public:
    PairWalk(const Diagram& diagram, Rule rule, Guard& guard)
        : diagram_(diagram), rule_(rule), guard_(guard), memo_(guard, 1024, Entry{}) {}

    double operator()(Edge f, Edge g) {
        for (;;) {
            double answer;
            if (!rule_.settle(f, g, answer) && !recall(f, g, answer)) {
                guard_.step();
                stack_.push_back({f, g, std::min(diagram_.slot_of(f), diagram_.slot_of(g)), 0, 0, 0});
                answer = 0;
            }
            for (;; stack_.pop_back()) {
                if (stack_.empty()) return answer;
                Frame& frame = stack_.back();
                frame.sum += frame.weight * answer;
                if (frame.state < diagram_.slots[frame.slot].states && !rule_.enough(frame.sum)) {
                    u32 end = diagram_.slots[frame.slot].states, span = NONE;
                    f = branch(frame.f, frame, end, span), g = branch(frame.g, frame, end, span);
                    frame.weight = rule_.weight(diagram_.slots[frame.slot], frame.state, end, span);
                    frame.state = end;
                    break;
                }
                remember(frame.f, frame.g, answer = frame.sum);
            }
        }
    }

private:
    struct Frame {
        Edge f, g;
        u32 slot, state;
        double weight, sum;
    };
    struct Entry {
        Edge f = NONE, g = NONE;
        double answer = 0;
    };

    Edge branch(Edge edge, const Frame& frame, u32& end, u32& span) const {
        if (diagram_.slot_of(edge) != frame.slot) return edge;
        const Arc* arc = diagram_.arcs(edge >> 1).begin();
        while (diagram_.spans[arc->span].end <= frame.state) ++arc;
        end = std::min(end, diagram_.spans[span = arc->span].end);
        return arc->child ^ (edge & 1);
    }

    Entry& find(Edge f, Edge g) {
        for (size_t at = mix(f, g) >> 32;; ++at) {
            Entry& entry = memo_[at & (memo_.size() - 1)];
            if (entry.f == NONE || (entry.f == f && entry.g == g)) return entry;
        }
    }
    bool recall(Edge f, Edge g, double& answer) {
        const Entry& entry = find(f, g);
        answer = entry.answer;
        return entry.f != NONE;
    }
    void remember(Edge f, Edge g, double answer) {
        find(f, g) = {f, g, answer};
        if (2 * ++entries_ < memo_.size()) return;
        Buffer<Entry> old(guard_);
        old.reserve(entries_);
        for (const Entry& entry : memo_)
            if (entry.f != NONE) old.push_back(entry);
        memo_.assign(2 * memo_.size(), Entry{});
        for (size_t index = 0; index < old.size(); ++index) {
            guard_.pulse(index);
            find(old[index].f, old[index].g) = old[index];
        }
    }

    const Diagram& diagram_;
    Rule rule_;
    Guard& guard_;
    Buffer<Entry> memo_;
    size_t entries_ = 0;
    std::vector<Frame> stack_;
};

// P(f) - P(g) with its digits: the walk goes on wherever subtraction would lose them.
struct Gap {
    static constexpr double TRUSTED = 1e-5;  // smallest difference, relative to its terms

    const Pass<1>& pass;
    const double* table;

    // Subtracts on the side, true or false, where the terms are smaller; `scale` is their size.
    double subtract(Edge f, Edge g, double& scale) const {
        const double f_yes = pass.value[f][0], g_yes = pass.value[g][0];
        const double f_no = pass.value[f ^ 1][0], g_no = pass.value[g ^ 1][0];
        scale = std::min(f_yes + g_yes, f_no + g_no);
        return f_yes + g_yes <= f_no + g_no ? f_yes - g_yes : g_no - f_no;
    }
    bool settle(Edge f, Edge g, double& answer) const {
        double scale;
        answer = subtract(f, g, scale);
        return f == g || std::abs(answer) >= TRUSTED * scale || scale < std::numeric_limits<double>::min();
    }
    double weight(const Slot& slot, u32 first, u32 end, u32 span) const {
        if (slot.variable == NONE) return pass.weight[span][0];
        double sum = 0;
        for (u32 state = first; state < end; ++state) sum += table[slot.row + state];
        return sum;
    }
    bool enough(double) const { return false; }
};

// Nonzero if some assignment makes f true and g false.
struct Exceeds {
    bool settle(Edge f, Edge g, double& answer) const {
        answer = !(f == g || f == NEVER || g == ALWAYS);
        return !answer || f == ALWAYS || g == NEVER || (f ^ g) == 1;
    }
    double weight(const Slot&, u32, u32, u32) const { return 1; }
    bool enough(double sum) const { return sum > 0; }
};

// The variables for which some step up, from state `first_state[variable]` or above, turns the
// diagram from false to true. The diagram must be reduced, which recut() does not keep.
inline std::vector<u32> restoring_variables(const Diagram& diagram, const u32* first_state, Guard& guard) {
    std::vector<u32> found;
    if (std::none_of(diagram.slots.begin(), diagram.slots.end(), [](const Slot& s) { return s.negated; }))
        return found;
    PairWalk<Exceeds> exceeds(diagram, {}, guard);
    // Can a step up, or a step down, of this slot turn the whole function true?
    std::vector<bool> up(diagram.slots.size()), down(diagram.slots.size());
    Buffer<std::uint8_t> reached(guard, 2 * size_t(diagram.size()), 0);
    for (auto part = diagram.parts.rbegin(); part != diagram.parts.rend(); ++part) {
        const bool top = part->owner == NONE;
        const bool rise_counts = top || down[part->owner], fall_counts = !top && up[part->owner];
        auto restores = [&](Edge before, Edge after) {
            return (rise_counts && exceeds(after, before)) || (fall_counts && exceeds(before, after));
        };
        reached[part->root] = 1;
        for (Edge edge = 2 * part->end_node; edge-- > 2 * part->first_node;) {
            guard.pulse(edge);
            if (!reached[edge]) continue;
            const auto arcs = diagram.arcs(edge >> 1);
            for (const Arc& arc : arcs) reached[arc.child ^ (edge & 1)] = 1;
            const u32 index = diagram.slot_of(edge);
            const Slot& slot = diagram.slots[index];
            const bool is_module = slot.variable == NONE;
            if (!is_module && !slot.negated) continue;
            for (const Arc* arc = arcs.begin(); arc + 1 != arcs.end(); ++arc) {
                if (!is_module && diagram.spans[arc->span].end <= first_state[slot.variable]) continue;
                const Edge lower = arc[0].child ^ (edge & 1), higher = arc[1].child ^ (edge & 1);
                if (!up[index]) up[index] = restores(lower, higher);
                if (is_module && !down[index]) down[index] = restores(higher, lower);
            }
        }
    }
    for (size_t index = 0; index < up.size(); ++index)
        if (up[index] && diagram.slots[index].variable != NONE) found.push_back(diagram.slots[index].variable);
    return found;
}

}  // namespace gomdd
