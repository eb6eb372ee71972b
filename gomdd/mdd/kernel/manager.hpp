// Boolean functions of many-state variables, as ordered diagrams under construction.
//
// An edge is twice a node index, plus one if it is negated; edge 0 is false and 1 is true.
// A node tests "state <= threshold" and takes `low` if so. Only `high` may test the same variable
// again, at a higher threshold, and it is never negated. Neighbouring ranges of states never share
// a child. So a chain of nodes is one node of the reduced many-way MDD, and edges are canonical.
#pragma once
#include "apply.hpp"

namespace gomdd {

using Edge = u32;
constexpr Edge NEVER = 0, ALWAYS = 1;

class Manager : public Store {
public:
    explicit Manager(Guard& owner) : Store(owner, 1), conjunction_(*this, {*this}) {}

    u32 level(Edge edge) const { return nodes[edge >> 1].level; }
    Edge low(Edge edge) const { return nodes[edge >> 1].low ^ (edge & 1); }
    Edge high(Edge edge) const { return nodes[edge >> 1].high ^ (edge & 1); }

    Edge make(u32 at, Edge if_low, Edge if_high) {
        if (if_low == if_high) return if_low;
        if (many_way && same_variable(at, level(if_high)) && low(if_high) == if_low) return if_high;
        return intern(plain_node(at, if_low, if_high)) << 1 | (if_high & 1);
    }

    Edge conjoin(Edge f, Edge g) { return conjunction_(f, g); }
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
        Buffer<u32> moved_to(guard, size, 0);
        conjunction_.reset();
        for (Edge* root : roots) moved_to[*root >> 1] = 1;
        for (u32 index = size; index-- > 1;) {
            guard.pulse(index);
            if (moved_to[index]) moved_to[nodes[index].low >> 1] = moved_to[nodes[index].high >> 1] = 1;
        }
        moved_to[0] = 0;
        auto moved = [&](Edge edge) { return moved_to[edge >> 1] << 1 | (edge & 1); };
        u32 kept = 1;
        for (u32 index = 1; index < size; ++index) {
            guard.pulse(index);
            if (!moved_to[index]) continue;
            moved_to[index] = kept;
            nodes[kept++] = {nodes[index].level, moved(nodes[index].low), moved(nodes[index].high)};
        }
        for (Edge* root : roots) *root = moved(*root);
        nodes.resize(kept);
    }

    bool many_way = true;  // false promises that no variable is tested at two thresholds

private:
    static Node plain_node(u32 at, Edge if_low, Edge if_high) { return {at, if_low ^ (if_high & 1), if_high & ~1u}; }

    struct Conjunction {
        Manager& manager;

        static u32 settle(Edge& f, Edge& g) {
            const Edge least = std::min(f, g);
            g = std::max(f, g), f = least;
            const u32 if_absorbed = (f == ALWAYS) | (f == g) ? g : NONE;
            return (f == NEVER) | ((f ^ g) == 1) ? NEVER : if_absorbed;
        }
        const Node& node(Edge edge) const { return manager.nodes[edge >> 1]; }
        std::array<Operands, 2> split(u32 top, Edge f, Edge g) const {
            // "state <= t" also answers a test of the same variable at any higher threshold.
            auto low = [&](Edge edge) {
                const Edge child = manager.low(edge);
                return same_variable(manager.level(edge), top) ? child : edge;
            };
            auto high = [&](Edge edge) {
                const Edge child = manager.high(edge);
                return manager.level(edge) == top ? child : edge;
            };
            return {{{low(f), low(g)}, {high(f), high(g)}}};
        }
        static Node wanted(u32 level, Edge low, Edge high) { return plain_node(level, low, high); }
        Edge join(u32 level, Edge low, Edge high) const { return manager.make(level, low, high); }
    };

    Apply<Conjunction> conjunction_;
};

}  // namespace gomdd
