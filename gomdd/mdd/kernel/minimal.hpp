// The minimal sets of departures from a base assignment that make a diagram false, or true.
// This is Rauzy's decomposition (1993), extended to many states and to modules.
#pragma once
#include "diagram.hpp"
#include "family.hpp"

namespace gomdd {

enum Departures : u32 {
    RISING,    // the states above the base, each greater than the last; any below it stand alone
    SEPARATE,  // every other state stands alone
    FALLING,   // from the last state down to the base's place, each greater than the last
};

class MinimalSets {
public:
    // By variable: `nominal` is its first ordinary state. An item of the result is a state's row.
    // `monotone` promises that no departure ever undoes the target, which allows a cheaper rule.
    MinimalSets(const Diagram& diagram, const u32* nominal, const u32* departures, bool monotone, Guard& guard)
        : diagram_(diagram), monotone_(monotone), guard_(guard), store_(guard, 2), difference_(store_, {*this}),
          base_(diagram.slots.size()), items_(diagram.slots.size()), sets_(guard, 2 * size_t(diagram.size()), 0) {
        for (size_t index = 0; index < diagram.slots.size(); ++index) {
            const Slot& slot = diagram.slots[index];
            if (slot.variable == NONE) continue;
            const u32 first = nominal[slot.variable], kind = departures[slot.variable];
            Items& items = items_[index];
            base_[index] = kind == FALLING ? slot.states - 1 : first;
            if (kind == FALLING)
                for (u32 state = base_[index]; state-- > first;) items.states.push_back(state);
            else
                for (u32 state = 0; state < slot.states; ++state)
                    if (state != first) items.states.push_back(state);
            items.alone = kind == FALLING ? 0 : kind == RISING ? first : slot.states;
        }
        diagram.evaluate(base_);
    }

    Family run(bool target) {
        for (const Part& part : diagram_.parts)
            if (part.owner != NONE) items_[part.owner].states = {1 - base_[part.owner]};
        // A module departs by taking the value that it does not have at the base.
        auto goal = [&](const Part& part) { return part.root ^ (part.owner == NONE ? !target : !base_[part.owner]); };
        std::vector<bool> tested(diagram_.slots.size());
        for (auto part = diagram_.parts.rbegin(); part != diagram_.parts.rend(); ++part) {
            if (part->owner != NONE && !tested[part->owner]) continue;
            sets_[goal(*part)] = 1;
            for (Edge edge = 2 * part->end_node; edge-- > 2 * part->first_node;) {
                guard_.pulse(edge);
                if (!sets_[edge]) continue;
                tested[diagram_.slot_of(edge)] = true;
                for (const Arc& arc : diagram_.arcs(edge >> 1)) sets_[arc.child ^ (edge & 1)] = 1;
            }
        }
        sets_[NEVER] = 0, sets_[ALWAYS] = 1;
        module_sets_.resize(diagram_.slots.size());
        for (const Part& part : diagram_.parts) {
            solve(part);
            if (part.owner == NONE) continue;
            module_sets_[part.owner] = sets_[goal(part)];
            if (!module_sets_[part.owner]) items_[part.owner].states.clear();
        }
        return freeze(sets_[goal(diagram_.parts.back())]);
    }

private:
    struct Items {
        std::vector<u32> states;  // by rank
        u32 alone = 0;            // the ranks from here on form a chain
    };

    // In the store, `low` holds the sets without the level's item and `high` the rest of those with it.
    u32 make(u32 level, u32 low, u32 high) { return high == 0 ? low : store_.intern({level, low, high}); }

    // A slot at a time from the bottom, so that all its edges' differences are taken in one sweep.
    void solve(const Part& part) {
        std::vector<std::vector<Edge>> by_slot(part.end_slot - part.first_slot);
        for (Edge edge = 2 * part.first_node; edge < 2 * part.end_node; ++edge)
            if (sets_[edge]) by_slot[diagram_.slot_of(edge) - part.first_slot].push_back(edge);
        for (u32 slot = part.end_slot; slot-- > part.first_slot;) {
            const std::vector<Edge>& edges = by_slot[slot - part.first_slot];
            if (monotone_) take_differences(slot, edges);
            u32 request = 0;
            for (Edge edge : edges) {
                guard_.step();
                u32 sets = sets_[diagram_.child(edge, base_[slot])];
                kept_.clear();
                for (u32 rank = 0; rank < items_[slot].states.size(); ++rank)
                    kept_.push_back(monotone_ ? difference_.answer(request++) : undominated_at(edge, rank, sets));
                for (u32 rank = u32(kept_.size()); rank-- > 0;) sets = make(level_at(slot, rank), sets, kept_[rank]);
                sets_[edge] = sets;
            }
        }
    }

    // Where the function is monotone, a minimal set that is dominated by one of the lesser state's
    // is equal to it, so set difference is enough.
    void take_differences(u32 slot, const std::vector<Edge>& edges) {
        difference_.reset();
        for (Edge edge : edges) {
            u32 lesser = sets_[diagram_.child(edge, base_[slot])];
            for (u32 state : items_[slot].states) {
                const u32 sets = sets_[diagram_.child(edge, state)];
                difference_.request(sets, std::exchange(lesser, sets));
            }
        }
        difference_.run();
    }

    struct Difference {
        MinimalSets& owner;

        static u32 settle(u32& f, u32& g) { return f == 0 || f == g ? 0 : g == 0 ? f : NONE; }
        const Node& node(u32 family) const { return owner.store_.nodes[family]; }
        std::array<Operands, 2> split(u32 top, u32 f, u32 g) const {
            const Node &a = node(f), &b = node(g);
            const bool in_f = a.level == top, in_g = b.level == top;
            return {{{in_f ? a.low : f, in_g ? b.low : g}, {in_f ? a.high : 0, in_g ? b.high : 0}}};
        }
        static Node wanted(u32 level, u32 low, u32 high) { return {level, low, high}; }
        u32 join(u32 level, u32 low, u32 high) const { return owner.make(level, low, high); }
    };

    // The minimal sets that go with one item, given those of the base and of the lesser ranks.
    u32 undominated_at(Edge edge, u32 rank, u32 at_base) {
        const Items& items = items_[diagram_.slot_of(edge)];
        const Edge child = diagram_.child(edge, items.states[rank]);
        if (rank > items.alone && child == diagram_.child(edge, items.states[rank - 1])) return 0;
        u32 sets = undominated(sets_[child], at_base);
        for (u32 lesser = items.alone; lesser < rank; ++lesser) sets = undominated(sets, kept_[lesser]);
        return sets;
    }

    // The sets of f that contain no set of g, nor greater departures than one. Both are antichains.
    u32 undominated(u32 f, u32 g) {
        const auto& nodes = store_.nodes;
        for (;;) {
            if (f != 0)
                while (position_of(nodes[g].level) < position_of(nodes[f].level)) g = nodes[g].low;
            u32 result = f == 0 || f == g || g == 1 ? 0 : g == 0 ? f : store_.recall(f, g);
            if (result == NONE) {
                guard_.step();
                stack_.push_back({f, g, NONE, g});
                f = nodes[f].low;
                continue;
            }
            for (;; stack_.pop_back()) {
                if (stack_.empty()) return result;
                Frame& frame = stack_.back();
                const Node node = nodes[frame.f];
                if (frame.low == NONE) frame.low = std::exchange(result, node.high);
                if (frame.cursor != NONE) {
                    f = result, g = next_rival(frame.cursor, node.level);
                    break;
                }
                result = frame.low == node.low && result == node.high ? frame.f : make(node.level, frame.low, result);
                store_.remember(frame.f, frame.g, result);
            }
        }
    }

    // The next branch of a family that can dominate sets with the item at `level`: one with that
    // item or a lesser one, and last the branch without the variable.
    u32 next_rival(u32& cursor, u32 level) const {
        const u32 alone = items_[position_of(level)].alone;
        while (same_variable(store_.nodes[cursor].level, level)) {
            const Node& node = store_.nodes[cursor];
            cursor = node.low;
            if (node.level == level || (node.level < level && rank_of(node.level) >= alone)) return node.high;
        }
        return std::exchange(cursor, NONE);
    }

    Family freeze(u32 root) {
        Buffer<u32> frozen(guard_, std::max(root + 1, 2u), 0);
        frozen[root] = 1;
        for (u32 index = root; index > 1; --index) {
            guard_.pulse(index);
            const Node& node = store_.nodes[index];
            if (frozen[index]) frozen[node.low] = frozen[node.high] = frozen[module_sets_[position_of(node.level)]] = 1;
        }
        frozen[0] = 0, frozen[1] = 1;
        Family family;
        for (u32 index = 2; index <= root; ++index) {
            guard_.pulse(index);
            if (!frozen[index]) continue;
            const Node& node = store_.nodes[index];
            const u32 at = position_of(node.level);
            const Slot& slot = diagram_.slots[at];
            Family::Branch branch{NONE, NONE, frozen[node.low], frozen[node.high]};
            if (slot.variable == NONE) branch.factor = frozen[module_sets_[at]];
            else branch.item = slot.row + items_[at].states[rank_of(node.level)];
            frozen[index] = family.add(branch, guard_);
        }
        family.root = frozen[root];
        return family;
    }

    struct Frame {
        u32 f, g, low, cursor;
    };

    const Diagram& diagram_;
    bool monotone_;
    Guard& guard_;
    Store store_;
    Apply<Difference> difference_;
    std::vector<u32> base_, module_sets_, kept_;
    std::vector<Items> items_;
    Buffer<u32> sets_;  // by edge: first whether it is needed, then its minimal sets
    std::vector<Frame> stack_;
};

}  // namespace gomdd
