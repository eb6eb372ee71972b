// A finished, immutable many-way diagram, in flat arrays.
//
// It is a list of parts, and the last is the function itself. Each earlier part is a module that
// one later part tests like a variable of two states: 0 when the module is true, 1 when false.
// A part's slots (its variables and modules) are consecutive and in its order. Node 0 is the
// terminal, children come before parents, and edges are as in the manager.
#pragma once
#include <memory>
#include <unordered_map>

#include "manager.hpp"

namespace gomdd {

struct Slot {
    u32 variable;  // NONE for a module
    u32 states;
    u32 row;      // of the variable's first state in a table of weights
    u32 negated;  // 0 promises that a higher state never turns the function true
};
struct Span {  // the states first..end-1 of a slot; may be empty after recut()
    u32 slot, first, end;
};
struct Arc {
    Edge child;
    u32 span;
};
struct Part {
    u32 first_slot, end_slot, first_node, end_node;
    Edge root;
    u32 owner, true_span;  // the slot that stands for this module, and the first of its two spans
};

struct Graph {
    std::vector<u32> slot{NONE}, first_arc{0, 0};  // by node
    std::vector<Arc> arcs;

    u64 bytes() const { return 8 * u64(slot.size()) + sizeof(Arc) * u64(arcs.size()); }
};

struct Diagram {
    std::shared_ptr<Graph> graph = std::make_shared<Graph>();
    std::vector<Slot> slots;
    std::vector<Span> spans;
    std::vector<Part> parts;
    u32 rows = 0;

    struct Arcs {
        const Arc *first, *last;
        const Arc* begin() const { return first; }
        const Arc* end() const { return last; }
    };
    Arcs arcs(u32 node) const {
        return {graph->arcs.data() + graph->first_arc[node], graph->arcs.data() + graph->first_arc[node + 1]};
    }
    u32 size() const { return u32(graph->slot.size()); }
    u32 slot_of(Edge edge) const { return graph->slot[edge >> 1]; }
    Edge root() const { return parts.back().root; }

    Edge child(Edge edge, u32 state) const {
        const Arc* arc = arcs(edge >> 1).begin();
        while (spans[arc->span].end <= state) ++arc;
        return arc->child ^ (edge & 1);
    }

    // Completes `state`, given by slot for the variables, with the state of each module.
    bool evaluate(std::vector<u32>& state) const {
        Edge edge = NEVER;
        for (const Part& part : parts) {
            for (edge = part.root; edge > ALWAYS;) edge = child(edge, state[slot_of(edge)]);
            if (part.owner != NONE) state[part.owner] = edge == ALWAYS ? 0 : 1;
        }
        return edge == ALWAYS;
    }

    // The same shape over many-state variables: state 0 of each two-state variable
    // becomes its first `passing` states.
    Diagram recut(const u32* states, const u32* first_row, const u32* passing, u32 total_rows) const {
        Diagram cut = *this;
        cut.rows = total_rows;
        for (Slot& slot : cut.slots)
            if (slot.variable != NONE) slot.states = states[slot.variable], slot.row = first_row[slot.variable];
        for (Span& span : cut.spans) {
            const Slot& slot = cut.slots[span.slot];
            if (slot.variable == NONE) continue;
            const u32 bounds[] = {0, passing[slot.variable], slot.states};
            span = {span.slot, bounds[span.first], bounds[span.end]};
        }
        return cut;
    }

    Diagram complement() const {
        Diagram other = *this;
        other.parts.back().root ^= 1;
        for (Slot& slot : other.slots) slot.negated = 1;
        return other;
    }
};

// Appends diagrams in the manager's form to a Diagram, a part at a time.
class Freezer {
public:
    Diagram diagram;

    explicit Freezer(Guard& guard) : guard_(guard) {}

    // Returns the slot's index. Spans 0..t and t+1.. for its most common case, t = 0, are made now.
    u32 add_slot(Slot slot) {
        const u32 index = u32(diagram.slots.size());
        if (index >= MAX_POSITIONS) throw MemoryFull{};
        diagram.slots.push_back(slot);
        first_span_.push_back(u32(diagram.spans.size()));
        diagram.spans.push_back({index, 0, 1});
        diagram.spans.push_back({index, 1, slot.states});
        return index;
    }

    void attach(u32 part, u32 slot) {
        diagram.parts[part].owner = slot;
        diagram.parts[part].true_span = first_span_[slot];
    }

    // The slots added since the last part stand for the positions of `nodes`.
    void add_part(const Node* nodes, Edge root) {
        std::vector<Edge> roots{root};
        add_part(nodes, roots);
    }

    // A part with the nodes of several roots, which become its edges. The last is the part's own.
    void add_part(const Node* nodes, std::vector<Edge>& roots) {
        const u32 first_slot = diagram.parts.empty() ? 0 : diagram.parts.back().end_slot;
        const u32 first_node = diagram.size(), top = *std::max_element(roots.begin(), roots.end()) >> 1;
        Buffer<u32> frozen(guard_, top + 1, 0);
        for (Edge root : roots) frozen[root >> 1] = 1;
        u64 node_count = 0, arc_count = 0;
        for (u32 index = top; index > 0; --index) {
            guard_.pulse(index);
            if (!frozen[index]) continue;
            ++node_count;
            each_branch(nodes, index, [&](u32, u32, Edge child) { frozen[child >> 1] = 1, ++arc_count; });
        }
        frozen[0] = 0;
        Graph& graph = *diagram.graph;
        guard_.require(graph.bytes() + 8 * node_count + sizeof(Arc) * arc_count);
        if (node_count > graph.slot.size()) graph.arcs.reserve(graph.arcs.size() + arc_count);
        for (u32 index = 1; index <= top; ++index) {
            guard_.pulse(index);
            if (!frozen[index]) continue;
            const u32 slot = first_slot + position_of(nodes[index].level);
            each_branch(nodes, index, [&](u32 first, u32 end, Edge child) {
                graph.arcs.push_back({frozen[child >> 1] << 1 | (child & 1), span(slot, first, end)});
            });
            frozen[index] = diagram.size();
            graph.slot.push_back(slot);
            graph.first_arc.push_back(u32(graph.arcs.size()));
        }
        for (Edge& root : roots) root = frozen[root >> 1] << 1 | (root & 1);
        diagram.parts.push_back({first_slot, u32(diagram.slots.size()), first_node, diagram.size(),
                                 roots.back(), NONE, NONE});
    }

private:
    // Calls visit(first state, end state or NONE, child) along a chain of threshold nodes.
    template <class Visit>
    static void each_branch(const Node* nodes, u32 index, Visit&& visit) {
        for (u32 first = 0;;) {
            const Node& node = nodes[index];
            visit(first, rank_of(node.level) + 1, node.low);
            first = rank_of(node.level) + 1;
            index = node.high >> 1;
            if (!same_variable(node.level, nodes[index].level)) return visit(first, NONE, node.high);
        }
    }

    u32 span(u32 slot, u32 first, u32 end) {
        if (end == 1) return first_span_[slot];
        if (first == 1 && end == NONE) return first_span_[slot] + 1;
        end = std::min(end, diagram.slots[slot].states);
        const auto [found, added] =
            other_spans_.try_emplace(u64(slot) << 32 | first << 16 | end, u32(diagram.spans.size()));
        if (added) diagram.spans.push_back({slot, first, end});
        return found->second;
    }

    Guard& guard_;
    std::vector<u32> first_span_;
    std::unordered_map<u64, u32> other_spans_;
};

// The first row of each variable in a table with a row for every state, and then the total.
inline std::vector<u32> first_rows(const std::vector<u32>& states) {
    std::vector<u32> rows{0};
    for (u32 count : states) {
        if (count == 0 || count > MAX_STATES) throw std::invalid_argument("bad number of states");
        rows.push_back(rows.back() + count);
    }
    return rows;
}

}  // namespace gomdd
