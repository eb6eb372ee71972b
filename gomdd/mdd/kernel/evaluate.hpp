// Passes from the terminals up. Every edge carries its own probability, so the probability of
// "false" is never one minus that of "true".
#pragma once
#include <array>
#include <cmath>

#include "diagram.hpp"

namespace gomdd {

// Evaluates LANES columns of a table of weights (a row a state) in one vectorisable pass.
template <size_t LANES>
class Pass {
public:
    using Lanes = std::array<double, LANES>;

    Pass(const Diagram& of, Guard& guard) : diagram(of), weight(guard), value(guard), guard_(guard) {
        weight.resize(diagram.spans.size());
        value.resize(2 * size_t(diagram.size()));
        value[NEVER].fill(0), value[ALWAYS].fill(1);
    }

    // `table` points at the first of the columns, and its rows are `stride` apart.
    void run(const double* table, size_t stride) {
        for (size_t index = 0; index < diagram.spans.size(); ++index) {
            const Span& span = diagram.spans[index];
            const Slot& slot = diagram.slots[span.slot];
            Lanes sum{};
            if (slot.variable != NONE)
                for (size_t row = slot.row + span.first; row < slot.row + span.end; ++row)
                    for (size_t lane = 0; lane < LANES; ++lane) sum[lane] += table[row * stride + lane];
            weight[index] = sum;
        }
        for (const Part& part : diagram.parts) {
            for (u32 node = part.first_node; node < part.end_node; ++node) {
                guard_.pulse(node - 1);
                Lanes yes{}, no{};
                for (const Arc& arc : diagram.arcs(node)) {
                    const Lanes &w = weight[arc.span], &child = value[arc.child], &opposite = value[arc.child ^ 1];
                    for (size_t lane = 0; lane < LANES; ++lane) {
                        yes[lane] += w[lane] * child[lane];
                        no[lane] += w[lane] * opposite[lane];
                    }
                }
                value[2 * size_t(node)] = yes, value[2 * size_t(node) + 1] = no;
            }
            if (part.owner == NONE) continue;
            weight[part.true_span] = value[part.root];
            weight[part.true_span + 1] = value[part.root ^ 1];
        }
    }

    const Diagram& diagram;
    Buffer<Lanes> weight, value;  // by span and by edge

private:
    Guard& guard_;
};

template <size_t LANES>
size_t evaluate_columns(const Diagram& diagram, const std::vector<Edge>& roots, const double* table, size_t from,
                        size_t columns, double* out, Guard& guard) {
    if (from + LANES > columns) return from;
    Pass<LANES> pass(diagram, guard);
    for (; from + LANES <= columns; from += LANES) {
        pass.run(table + from, columns);
        for (size_t row = 0; row < 2 * roots.size(); ++row)
            std::copy_n(pass.value[roots[row / 2] ^ (row & 1)].begin(), LANES, out + row * columns + from);
    }
    return from;
}

// For each of these edges, writes P(true) for each column of `table`, and then P(false) for each.
inline void probability(const Diagram& diagram, const std::vector<Edge>& roots, const double* table, size_t columns,
                        double* out, Guard& guard) {
    constexpr size_t LANES = 8;
    const bool fits = 16 * LANES * u64(diagram.size()) < guard.memory_limit / 8;
    const size_t done = fits ? evaluate_columns<LANES>(diagram, roots, table, 0, columns, out, guard) : 0;
    evaluate_columns<1>(diagram, roots, table, done, columns, out, guard);
}

// The most probable assignment that makes the diagram true, written over `state`, which comes in
// as each variable's most probable state. `cost` is -log(weight / the variable's largest weight).
inline void most_probable(const Diagram& diagram, const double* cost, u32* state, Guard& guard) {
    std::vector<double> span_cost(diagram.spans.size(), INFINITY);
    std::vector<u32> span_state(diagram.spans.size());
    for (size_t index = 0; index < diagram.spans.size(); ++index) {
        const Span& span = diagram.spans[index];
        const Slot& slot = diagram.slots[span.slot];
        span_state[index] = span.first;
        if (slot.variable == NONE || span.first == span.end) continue;
        const double* least = std::min_element(cost + slot.row + span.first, cost + slot.row + span.end);
        span_cost[index] = *least;
        span_state[index] = u32(least - cost) - slot.row;
    }
    Buffer<double> best(guard, 2 * size_t(diagram.size()), INFINITY);
    best[ALWAYS] = 0;
    auto total = [&](const Arc& arc, Edge edge) { return span_cost[arc.span] + best[arc.child ^ (edge & 1)]; };
    auto cheapest = [&](Edge edge) -> const Arc& {
        const auto arcs = diagram.arcs(edge >> 1);
        return *std::min_element(arcs.begin(), arcs.end(),
                                 [&](const Arc& a, const Arc& b) { return total(a, edge) < total(b, edge); });
    };
    for (const Part& part : diagram.parts) {
        for (Edge edge = 2 * part.first_node; edge < 2 * part.end_node; ++edge) {
            guard.pulse(edge);
            best[edge] = total(cheapest(edge), edge);
        }
        if (part.owner == NONE) continue;
        span_cost[part.true_span] = best[part.root];
        span_cost[part.true_span + 1] = best[part.root ^ 1];
    }
    std::vector<u32> chosen(diagram.slots.size(), NONE);
    for (auto part = diagram.parts.rbegin(); part != diagram.parts.rend(); ++part) {
        const u32 flip = part->owner == NONE ? 0 : chosen[part->owner];
        if (flip == NONE) continue;
        for (Edge edge = part->root ^ flip; edge > ALWAYS;) {
            const Arc& arc = cheapest(edge);
            const u32 slot = diagram.slot_of(edge);
            chosen[slot] = span_state[arc.span];
            if (diagram.slots[slot].variable != NONE) state[diagram.slots[slot].variable] = chosen[slot];
            edge = arc.child ^ (edge & 1);
        }
    }
}

}  // namespace gomdd
