// How the probability of a diagram depends on each variable, from one pass up and one down.
#pragma once
#include "pairs.hpp"

namespace gomdd {

// Adds to ranges in constant time and without subtraction, which would cost small totals their
// digits. A range is filed at its two ends in the tier where they first fall in different blocks.
class RangeSums {
public:
    explicit RangeSums(u32 size) : size_(size) {
        while (u64{1} << tiers_ < size) ++tiers_;
        ends_.resize(size_t(tiers_ + 1) * size);
    }

    void add(u32 first, u32 end, double amount) {
        if (first >= end) return;
        u32 tier = 0;
        for (u32 differing = first ^ (end - 1); differing; differing >>= 1) ++tier;
        ends_[size_t(tier) * size_ + first] += amount;
        if (tier) ends_[size_t(tier) * size_ + end - 1] += amount;
    }

    std::vector<double> totals() const {
        std::vector<double> total(ends_.begin(), ends_.begin() + size_);
        for (u32 tier = 1; tier <= tiers_; ++tier) {
            const double* ends = ends_.data() + size_t(tier) * size_;
            const u32 half = 1u << (tier - 1);
            for (u32 middle = half; middle < size_; middle += 2 * half) {
                double sum = 0;
                for (u32 at = middle - half; at < middle; ++at) total[at] += sum += ends[at];
                sum = 0;
                for (u32 at = std::min(size_, middle + half); at-- > middle;) total[at] += sum += ends[at];
            }
        }
        return total;
    }

private:
    u32 size_, tiers_ = 0;
    std::vector<double> ends_;
};

// Fills three tables with a row a state: P(true | state), P(false | state), and the step
// P(true | state) - P(true | next state), which is not found by subtracting the first two.
class Sensitivity {
public:
    Sensitivity(const Diagram& diagram, const double* table, Guard& guard)
        : diagram_(diagram), guard_(guard), pass_(diagram, guard), gap_{pass_, table},
          exact_gap_(diagram, gap_, guard), reach_(guard, 2 * size_t(diagram.size()), 0) {
        pass_.run(table, 1);
        first_cell_.push_back(0);
        for (const Slot& slot : diagram.slots) first_cell_.push_back(first_cell_.back() + slot.states);
        cells_.resize(first_cell_.back());
    }

    void write(double* yes, double* no, double* step) {
        for (auto part = diagram_.parts.rbegin(); part != diagram_.parts.rend(); ++part) {
            guard_.step();
            condition(*part);
            find_steps(*part);
            if (part->owner != NONE) carry_through_owner(*part);
        }
        std::fill_n(yes, diagram_.rows, value(diagram_.root()));
        std::fill_n(no, diagram_.rows, value(diagram_.root() ^ 1));
        std::fill_n(step, diagram_.rows, 0);
        for (size_t index = 0; index < diagram_.slots.size(); ++index) {
            const Slot& slot = diagram_.slots[index];
            for (u32 state = 0; slot.variable != NONE && state < slot.states; ++state) {
                const Cell& cell = cells_[first_cell_[index] + state];
                yes[slot.row + state] = cell.yes, no[slot.row + state] = cell.no, step[slot.row + state] = cell.step;
            }
        }
    }

private:
    struct Cell {
        double yes = 0, no = 0, step = 0, scale = 0;
    };

    double value(Edge edge) const { return pass_.value[edge][0]; }

    // A path either tests a slot, and counts for the states of the arc it takes, or skips it and
    // counts for all of them.
    void condition(const Part& part) {
        const u32 width = part.end_slot - part.first_slot;
        RangeSums skipped_yes(width), skipped_no(width);
        auto skip = [&](u32 from, Edge to, double yes, double no) {
            const u32 end = std::min(diagram_.slot_of(to), part.end_slot) - part.first_slot;
            skipped_yes.add(from - part.first_slot, end, yes);
            skipped_no.add(from - part.first_slot, end, no);
        };
        skip(part.first_slot, part.root, value(part.root), value(part.root ^ 1));
        reach_[part.root] = 1;
        for (u32 node = part.end_node; node-- > part.first_node;) {
            guard_.pulse(node);
            const double plain = reach_[2 * node], negated = reach_[2 * node + 1];
            for (const Arc& arc : diagram_.arcs(node)) {
                const Span& span = diagram_.spans[arc.span];
                const double weight = pass_.weight[arc.span][0];
                const double yes = plain * value(arc.child) + negated * value(arc.child ^ 1);
                const double no = plain * value(arc.child ^ 1) + negated * value(arc.child);
                for (u32 state = span.first; state < span.end; ++state) {
                    Cell& cell = cells_[first_cell_[span.slot] + state];
                    cell.yes += yes, cell.no += no;
                }
                skip(span.slot + 1, arc.child, weight * yes, weight * no);
                reach_[arc.child] += weight * plain, reach_[arc.child ^ 1] += weight * negated;
            }
        }
        const std::vector<double> yes = skipped_yes.totals(), no = skipped_no.totals();
        for (u32 at = 0; at < width; ++at)
            for (u32 cell = first_cell_[part.first_slot + at]; cell < first_cell_[part.first_slot + at + 1]; ++cell)
                cells_[cell].yes += yes[at], cells_[cell].no += no[at];
    }

    template <class Visit>
    void each_boundary(const Part& part, Visit&& visit) {
        for (u32 node = part.first_node; node < part.end_node; ++node) {
            guard_.pulse(node);
            const auto arcs = diagram_.arcs(node);
            const double reach = reach_[2 * node] - reach_[2 * node + 1];
            for (const Arc* arc = arcs.begin(); reach != 0 && arc + 1 != arcs.end(); ++arc) {
                const Span& span = diagram_.spans[arc->span];
                if (span.end > 0 && span.end < diagram_.slots[span.slot].states)
                    visit(cells_[first_cell_[span.slot] + span.end - 1], reach, arc[0].child, arc[1].child);
            }
        }
    }

    // Subtracts first, and walks the diagram again only for the steps that this left inexact.
    void find_steps(const Part& part) {
        each_boundary(part, [&](Cell& cell, double reach, Edge lower, Edge higher) {
            double scale;
            cell.step += reach * gap_.subtract(lower, higher, scale);
            cell.scale += std::abs(reach) * scale;
        });
        bool any_inexact = false;
        for (u32 index = first_cell_[part.first_slot]; index < first_cell_[part.end_slot]; ++index) {
            Cell& cell = cells_[index];
            if (std::abs(cell.step) >= Gap::TRUSTED * cell.scale) cell.scale = 0;
            else cell.step = 0, any_inexact = true;
        }
        if (any_inexact)
            each_boundary(part, [&](Cell& cell, double reach, Edge lower, Edge higher) {
                if (cell.scale > 0) cell.step += reach * exact_gap_(lower, higher);
            });
    }

    void carry_through_owner(const Part& part) {
        const Cell if_true = cells_[first_cell_[part.owner]], if_false = cells_[first_cell_[part.owner] + 1];
        for (u32 index = first_cell_[part.first_slot]; index < first_cell_[part.end_slot]; ++index) {
            const Cell cell = cells_[index];
            cells_[index] = {cell.yes * if_true.yes + cell.no * if_false.yes,
                             cell.yes * if_true.no + cell.no * if_false.no, cell.step * if_true.step};
        }
    }

    const Diagram& diagram_;
    Guard& guard_;
    Pass<1> pass_;
    Gap gap_;
    PairWalk<Gap> exact_gap_;
    Buffer<double> reach_;  // by edge, within its part
    std::vector<u32> first_cell_;
    std::vector<Cell> cells_;
};

// Writes the three tables one after the other, each with a column for each column of `table`.
// Columns are copied in and out a cache line at a time.
inline void sensitivities(const Diagram& diagram, const double* table, size_t columns, double* out, Guard& guard) {
    const size_t rows = diagram.rows, most = std::min<size_t>(8, columns);
    std::vector<double> weights(most * rows), found(3 * most * rows);
    for (size_t first = 0; first < columns; first += most) {
        const size_t count = std::min(most, columns - first);
        for (size_t row = 0; row < rows; ++row)
            for (size_t at = 0; at < count; ++at) weights[at * rows + row] = table[row * columns + first + at];
        for (size_t at = 0; at < count; ++at) {
            double* yes = found.data() + 3 * at * rows;
            Sensitivity(diagram, weights.data() + at * rows, guard).write(yes, yes + rows, yes + 2 * rows);
        }
        for (size_t row = 0; row < 3 * rows; ++row)
            for (size_t at = 0; at < count; ++at) out[row * columns + first + at] = found[3 * at * rows + row];
    }
}

// P(after) - P(before) for two recuts of one shape, where `after` passes at least the states that
// `before` does. For a monotone shape every term has the same sign, so no digits are lost.
inline double gain(const Diagram& before, const Diagram& after, const double* table, Guard& guard) {
    Pass<1> old_pass(before, guard), new_pass(after, guard);
    old_pass.run(table, 1), new_pass.run(table, 1);
    PairWalk<Gap> gap(before, {old_pass, table}, guard);
    std::vector<double> moved(before.slots.size());
    for (size_t index = 0; index < before.spans.size(); index += 2) {
        const Slot& slot = before.slots[before.spans[index].slot];
        if (slot.variable != NONE)
            moved[before.spans[index].slot] =
                Gap{old_pass, table}.weight(slot, before.spans[index].end, after.spans[index].end, NONE);
    }
    Buffer<double> change(guard, before.size(), 0);
    auto change_of = [&](Edge edge) { return edge & 1 ? -change[edge >> 1] : change[edge >> 1]; };
    for (const Part& part : before.parts) {
        for (u32 node = part.first_node; node < part.end_node; ++node) {
            guard.pulse(node);
            const Arc* arcs = before.arcs(node).begin();
            for (const Arc& arc : before.arcs(node)) change[node] += new_pass.weight[arc.span][0] * change_of(arc.child);
            if (const double mass = moved[before.slot_of(2 * node)]; mass != 0)
                change[node] += mass * gap(arcs[0].child, arcs[1].child);
        }
        if (part.owner != NONE) moved[part.owner] = change_of(part.root);
    }
    return change_of(before.root());
}

}  // namespace gomdd
