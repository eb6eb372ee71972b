// One root's diagram, cut loose from the variables that only other roots of its circuit test.
#pragma once
#include "diagram.hpp"

namespace gomdd {

// `numbers` gives each variable's new number, or NONE if it is dropped. `rows` are the new first
// rows, and then their total.
inline Diagram renumbered(const Diagram& old, const u32* numbers, const u32* rows, u32 total_rows) {
    std::vector<bool> is_tested(old.slots.size());
    auto is_used = [&](const Part& part) { return part.owner == NONE || is_tested[part.owner]; };
    for (auto part = old.parts.rbegin(); part != old.parts.rend(); ++part) {
        for (u32 node = part->first_node; is_used(*part) && node < part->end_node; ++node) {
            is_tested[old.graph->slot[node]] = true;
        }
    }
    Diagram made;
    made.rows = total_rows;
    std::vector<u32> slots_before{0};
    for (size_t index = 0; index < old.slots.size(); ++index) {
        Slot slot = old.slots[index];
        if (is_tested[index] && slot.variable != NONE) {
            slot.variable = numbers[slot.variable];
            if (slot.variable == NONE) throw std::invalid_argument("a tested variable is dropped");
            slot.row = rows[slot.variable];
        }
        if (is_tested[index]) made.slots.push_back(slot);
        slots_before.push_back(u32(made.slots.size()));
    }
    std::vector<u32> spans_before;
    for (const Span& span : old.spans) {
        spans_before.push_back(u32(made.spans.size()));
        if (is_tested[span.slot])
            made.spans.push_back({slots_before[span.slot], span.first, span.end});
    }
    for (const Part& part : old.parts) {
        if (!is_used(part)) continue;
        const u32 first_node = made.size();
        auto moved = [&](Edge edge) {
            return edge <= ALWAYS ? edge : edge - (2 * (part.first_node - first_node));
        };
        for (u32 node = part.first_node; node < part.end_node; ++node) {
            for (const Arc& arc : old.arcs(node)) {
                made.graph->arcs.push_back({moved(arc.child), spans_before[arc.span]});
            }
            made.graph->slot.push_back(slots_before[old.graph->slot[node]]);
            made.graph->first_arc.push_back(u32(made.graph->arcs.size()));
        }
        const bool is_module = part.owner != NONE;
        made.parts.push_back({slots_before[part.first_slot], slots_before[part.end_slot],
                              first_node, made.size(), moved(part.root),
                              is_module ? slots_before[part.owner] : NONE,
                              is_module ? spans_before[part.true_span] : NONE});
    }
    return made;
}

}  // namespace gomdd
