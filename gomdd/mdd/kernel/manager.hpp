// Boolean functions of many-state variables, as ordered diagrams under construction.
//
// An edge is twice a node index, plus one if it is negated; edge 0 is false and 1 is true.
// A node tests "state <= threshold" and takes `low` if so. Only `high` may test the same variable
// again, at a higher threshold, and it is never negated. Neighbouring ranges of states never share
// a child. So a chain of nodes is one node of the reduced many-way MDD, and edges are canonical.
#pragma once
#include "store.hpp"

namespace gomdd {

using Edge = u32;
constexpr Edge NEVER = 0, ALWAYS = 1;

class Manager : public Store {
public:
    explicit Manager(Guard& owner) : Store(owner, 1) {}

    u32 level(Edge edge) const { return nodes[edge >> 1].level; }
    Edge low(Edge edge) const { return nodes[edge >> 1].low ^ (edge & 1); }
    Edge high(Edge edge) const { return nodes[edge >> 1].high ^ (edge & 1); }

    Edge make(u32 at, Edge if_low, Edge if_high) {
        if (if_low == if_high) return if_low;
        if (many_way && same_variable(at, level(if_high)) && low(if_high) == if_low) return if_high;
        const u32 flip = if_high & 1;
        if_low ^= flip, if_high ^= flip;
        // Nothing can point to the newest node yet, which saves most searches.
        const bool fresh = std::max(if_low, if_high) >> 1 == nodes.size() - 1;
        return (fresh ? append(at, if_low, if_high) : intern(at, if_low, if_high)) << 1 | flip;
    }

    Edge conjoin(Edge f, Edge g) {
        Conjunction rule{*this};
        return apply(rule, f, g);
    }
    Edge disjoin(Edge f, Edge g) { return conjoin(f ^ 1, g ^ 1) ^ 1; }

    Edge choose(Edge test, Edge then, Edge otherwise) {
        if (is_test_above(test, then, otherwise))
            return low(test) == ALWAYS ? make(level(test), then, otherwise)
                                       : make(level(test), otherwise, then);
        return disjoin(conjoin(test, then), conjoin(test ^ 1, otherwise));
    }

    bool is_test_above(Edge test, Edge f, Edge g) const {
        return test > ALWAYS && low(test) <= ALWAYS && high(test) <= ALWAYS &&
               position_of(level(test)) < position_of(std::min(level(f), level(g)));
    }

    // Drop the nodes that `roots` do not reach, and rewrite `roots`. Call reindex() to go on.
    void compact(const std::vector<Edge*>& roots) {
        const u32 size = u32(nodes.size());
        for (Node& node : nodes) node.next = 0;
        for (Edge* root : roots) nodes[*root >> 1].next = 1;
        for (u32 index = size; index-- > 1;) {
            guard.pulse(index);
            const Node& node = nodes[index];
            if (node.next) nodes[node.low >> 1].next = nodes[node.high >> 1].next = 1;
        }
        // `next` stays behind as the forwarding address while the other fields move down.
        nodes[0].next = 0;
        auto moved = [&](Edge edge) { return nodes[edge >> 1].next << 1 | (edge & 1); };
        u32 kept = 1;
        for (u32 index = 1; index < size; ++index) {
            guard.pulse(index);
            const Node node = nodes[index];
            if (!node.next) continue;
            nodes[index].next = kept;
            nodes[kept] = {node.level, moved(node.low), moved(node.high), nodes[kept].next};
            ++kept;
        }
        for (Edge* root : roots) *root = moved(*root);
        nodes.resize(kept);
    }

    bool many_way = true;  // false promises that no variable is tested at two thresholds

private:
    struct Conjunction {
        Manager& manager;

        u32 settle(Edge& f, Edge& g) const {
            if (f > g) std::swap(f, g);
            if (f == NEVER || (f ^ g) == 1) return NEVER;
            if (f == ALWAYS || f == g) return g;
            prefetch(&manager.nodes[f >> 1]);
            prefetch(&manager.nodes[g >> 1]);
            return NONE;
        }
        Split split(Edge f, Edge g) const {
            const u32 f_level = manager.level(f), g_level = manager.level(g);
            const u32 top = std::min(f_level, g_level);
            const Split split{top,
                              same_variable(f_level, top) ? manager.low(f) : f,
                              same_variable(g_level, top) ? manager.low(g) : g,
                              f_level == top ? manager.high(f) : f,
                              g_level == top ? manager.high(g) : g};
            manager.expect(std::min(split.f_high, split.g_high), std::max(split.f_high, split.g_high));
            prefetch(&manager.nodes[split.f_high >> 1]);
            prefetch(&manager.nodes[split.g_high >> 1]);
            return split;
        }
        Edge join(Edge f, Edge g, u32 level, Edge low, Edge high) const {
            for (Edge operand : {f, g})
                if (manager.low(operand) == low && manager.high(operand) == high &&
                    manager.level(operand) == level)
                    return operand;
            return manager.make(level, low, high);
        }
    };
};

}  // namespace gomdd
