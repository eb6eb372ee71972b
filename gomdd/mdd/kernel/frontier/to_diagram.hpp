// The reduced diagram of a problem, from the tables of joining its leaves one by one.
#pragma once
#include "../diagram.hpp"
#include "joiner.hpp"

namespace gomdd::frontier {

// A leaf of the path. The leaves before it must fix all its ties but what its variable fixes.
struct Step {
    u32 leaf;
    u32 position;               // of its variable in the order, or NONE
    std::vector<u32> class_of;  // by state of the variable
};

// `slots` are the variables from the top down. The first step's leaf has a single row.
inline Diagram reduced_diagram(const Problem& problem, const std::vector<Step>& path,
                               const std::vector<Slot>& slots, Guard& guard) {
    std::vector<Pair> plan;
    for (size_t at = 1; at < path.size(); ++at) {
        const size_t before = at == 1 ? path[0].leaf : problem.leaves.size() + at - 2;
        plan.emplace_back(static_cast<u32>(before), path[at].leaf);
    }
    Tables tables = Joiner(problem, guard).run(plan, true);
    Manager manager(guard);
    Buffer<Edge> below(guard);
    Buffer<Edge> children(guard);
    for (const u8 met : tables.met) below.push_back(met ? ALWAYS : NEVER);
    for (size_t at = path.size(); --at > 0;) {
        const Step& step = path[at];
        const Leaf& leaf = problem.leaves[step.leaf];
        const Join join = std::move(tables.joins[at - 1]);
        const size_t states = at == 1 ? 1 : tables.joins[at - 2].size;
        const size_t classes = 1 + *std::max_element(step.class_of.begin(), step.class_of.end());
        children.assign(states * classes, NEVER);
        join.each(guard, [&](size_t state, u32 row, u32 made) {
            children[state * classes + leaf.row(row)[1]] = below[made];
        });
        below.resize(states);
        for (size_t state = 0; state < states; ++state) {
            guard.step();
            const Edge* by_class = &children[state * classes];
            Edge edge = by_class[step.class_of.back()];
            for (auto threshold = static_cast<u32>(step.class_of.size() - 1); threshold-- > 0;) {
                const Edge low = by_class[step.class_of[threshold]];
                edge = manager.make(level_at(step.position, threshold), low, edge);
            }
            below[state] = edge;
        }
        guard.memory_used -= (join.made.size() + join.group_of.size()) * sizeof(u32);
    }
    Freezer freezer(guard);
    for (const Slot& slot : slots) {
        freezer.add_slot(slot);
        freezer.diagram.rows += slot.states;
    }
    freezer.add_part(manager.nodes.begin(), below[0]);
    return std::move(freezer.diagram);
}

}  // namespace gomdd::frontier
