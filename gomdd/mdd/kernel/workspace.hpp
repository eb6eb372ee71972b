// A scratch manager for questions that combine finished diagrams, with their modules written out.
#pragma once
#include "diagram.hpp"
#include "family.hpp"

namespace gomdd {

class Workspace {
public:
    Guard guard;
    Manager manager{guard};

    // `order` lists every variable, from the top down.
    Workspace(std::vector<u32> states, std::vector<u32> order, Guard limits)
        : guard(std::move(limits)), states_(std::move(states)), rows_(first_rows(states_)),
          order_(std::move(order)), position_(states_.size()) {
        for (u32 at = 0; at < order_.size(); ++at) position_.at(order_[at]) = at;
    }

    // "first <= state < end"
    Edge between(u32 variable, u32 first, u32 end) {
        return manager.conjoin(below(variable, end), below(variable, first) ^ 1);
    }

    // The diagram, with `variable` held in `state` unless it is NONE.
    Edge load(const Diagram& diagram, u32 variable, u32 state) {
        Buffer<Edge> loaded(guard, diagram.size(), NEVER);
        std::vector<Edge> module(diagram.slots.size());
        auto edge = [&](Edge old) { return loaded[old >> 1] ^ (old & 1); };
        for (const Part& part : diagram.parts) {
            for (u32 node = part.first_node; node < part.end_node; ++node) {
                guard.step();
                const u32 index = diagram.slot_of(2 * node), tested = diagram.slots[index].variable;
                if (tested != NONE && tested == variable) {
                    loaded[node] = edge(diagram.child(2 * node, state));
                    continue;
                }
                const auto arcs = diagram.arcs(node);
                Edge result = edge(arcs.end()[-1].child);
                for (const Arc* arc = arcs.end() - 1; arc-- != arcs.begin();) {
                    const Edge test = tested == NONE ? module[index] : below(tested, diagram.spans[arc->span].end);
                    result = manager.choose(test, edge(arc->child), result);
                }
                loaded[node] = result;
            }
            if (part.owner != NONE) module[part.owner] = edge(part.root);
        }
        return edge(diagram.root());
    }

    Diagram freeze(Edge edge) {
        Freezer freezer(guard);
        for (u32 variable : order_) freezer.add_slot({variable, states_[variable], rows_[variable], 1});
        freezer.add_part(manager.nodes.begin(), edge);
        freezer.diagram.rows = rows_.back();
        return std::move(freezer.diagram);
    }

    // Prepares cover() for a family whose item i holds where `holds[i]` does. Earlier edges stay valid.
    void adopt(std::shared_ptr<const Family> family, std::vector<Edge> holds) {
        family_ = std::move(family), holds_ = std::move(holds);
        family_->fold<Edge>(any_set_, NEVER, ALWAYS, [&](u32 item) { return holds_.at(item); },
                            [&](Edge without, Edge item, Edge with) {
                                return manager.disjoin(without, manager.conjoin(item, with));
                            }, guard);
    }

    // "Some set that contains `item` holds in all its other items."
    Edge cover(u32 item) {
        Buffer<Edge> covers(guard, family_->nodes.size(), NEVER);
        for (u32 index = 2; index < covers.size(); ++index) {
            guard.step();
            const Family::Branch& node = family_->nodes[index];
            Edge taken = any_set_[node.with];
            if (node.item == NONE)
                taken = manager.disjoin(manager.conjoin(covers[node.factor], taken),
                                        manager.conjoin(any_set_[node.factor], covers[node.with]));
            else if (node.item != item) taken = manager.conjoin(holds_[node.item], covers[node.with]);
            covers[index] = manager.disjoin(covers[node.without], taken);
        }
        return covers[family_->root];
    }

    // Forget the nodes made since the manager had `size` of them.
    void roll_back(size_t size) {
        if (size == 0 || size >= manager.nodes.size()) return;
        manager.nodes.resize(size);
        manager.reindex();
    }

private:
    Edge below(u32 variable, u32 end) {
        if (end == 0 || end >= states_.at(variable)) return end ? ALWAYS : NEVER;
        return manager.make(level_at(position_[variable], end - 1), ALWAYS, NEVER);
    }

    std::vector<u32> states_, rows_, order_, position_;
    std::shared_ptr<const Family> family_;
    std::vector<Edge> holds_;
    Buffer<Edge> any_set_{guard};
};

}  // namespace gomdd
