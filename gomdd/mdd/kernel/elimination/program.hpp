// A tree made concrete: where each entry of each table lies, and which entries each product joins.
#pragma once
#include "tree.hpp"

namespace gomdd::elimination {

// The three tables of a product. Any of them can be computed from the other two: the result on the
// way up, and on the way down the derivatives with respect to its operands.
enum Side : u32 { LEFT, RIGHT, RESULT };

// An index that has one value in two or three of the tables. Its stride is 0 in any other.
struct Axis {
    u32 size;
    std::array<u32, 3> stride;
};

// A tally that all three tables have. On the side of its gate's output, it is the other two added.
struct Link {
    std::array<u32, 3> size, stride;
    u32 total;
    std::int32_t shift;

    template <class Visit>
    void each_term(const Visit& visit) const {
        const u32 one = (total + 1) % 3, other = (total + 2) % 3;
        std::array<u32, 3> value{};
        for (value[one] = 0; value[one] < size[one]; ++value[one]) {
            for (value[other] = 0; value[other] < size[other]; ++value[other]) {
                const auto sum = std::int32_t(value[one] + value[other]) + shift;
                value[total] = u32(std::clamp(sum, 0, std::int32_t(size[total]) - 1));
                visit(value);
            }
        }
    }
    double terms() const { return double(size[(total + 1) % 3]) * size[(total + 2) % 3]; }
};

class Program {
public:
    // A factor, whose first index varies fastest, or the product of two earlier tables.
    struct Table {
        u32 factor = NONE, left = NONE, right = NONE;
        u32 size = 1;
        Range axes{}, links{};
        double cost = 0;

        bool is_factor() const { return factor != NONE; }
    };

    const Restriction& restriction;
    std::vector<Table> tables;  // the last is a number; there are none if that is simply 1
    std::vector<Axis> axes;
    std::vector<Link> links;
    double cost = 0, largest = 1, most_link_terms = 1;

    Program(const Restriction& of, const Tree& tree) : restriction(of), places_(tree.sizes.size()) {
        std::vector<u32> table_of(tree.nodes.size());
        tables.reserve(tree.nodes.size());
        for (const u32 at : thriftiest_order(tree)) {
            const Tree::Node& node = tree.nodes[at];
            table_of[at] = u32(tables.size());
            if (node.is_leaf())
                add_factor(node);
            else
                add_product(node, table_of[node.left], table_of[node.right]);
        }
        if (!is_addressable()) return;
        for (size_t at = tables.size(); at-- > 0;)
            if (!tables[at].is_factor()) lay_out(u32(at));
    }

    // If not, the program is unfinished.
    bool is_addressable() const { return largest <= double(u64{1} << 31); }

    u64 bytes() const {
        return sizeof(Table) * tables.size() + sizeof(Axis) * axes.size() +
               sizeof(Link) * links.size() + sizeof(Leg) * legs_.size();
    }

    const Factor& factor(const Table& table) const {
        return restriction.network.factors[table.factor];
    }

private:
    struct Leg {
        u32 index, size;
        u32 inputs = 0;  // of a tally: how many are below, and whether the output is
        bool has_output = false;
    };
    struct Place {
        std::array<const Leg*, 3> leg{};
        std::array<u32, 3> stride{};
    };

    // Of two branches, the one that needs more memory than it leaves behind goes first.
    static std::vector<u32> thriftiest_order(const Tree& tree) {
        std::vector<double> peak(tree.nodes.size()), size(tree.nodes.size());
        const auto in_turn = [&](const Tree::Node& node) {
            return peak[node.left] - size[node.left] >= peak[node.right] - size[node.right]
                       ? std::pair(node.left, node.right)
                       : std::pair(node.right, node.left);
        };
        for (const u32 at : tree.postorder()) {
            peak[at] = size[at] = from_grains(tree.grains(tree.nodes[at]));
            if (tree.nodes[at].is_leaf()) continue;
            const auto [first, second] = in_turn(tree.nodes[at]);
            peak[at] = std::max(
                {peak[first], size[first] + peak[second], size[first] + size[second] + size[at]});
        }
        return tree.postorder(in_turn);
    }

    Leg* begin(u32 table) { return legs_.data() + first_leg_[table]; }
    Leg* end(u32 table) { return legs_.data() + first_leg_[table + 1]; }

    Range counts(const Leg& leg) const {
        const u32 rule = restriction.network.rule_of(leg.index);
        const u32 open = restriction.remainder(rule).open;
        return restriction.counts(rule, leg.has_output ? open - leg.inputs : leg.inputs);
    }

    void add_factor(const Tree::Node& node) {
        const bool is_input = restriction.network.factors[node.factor].kind == Factor::INPUT;
        for (const u32 index : node.legs) {
            if (restriction.network.is_tally(index))
                legs_.push_back({index, 2, u32(is_input), !is_input});
            else
                legs_.push_back({index, restriction.values(index)});
        }
        finish({node.factor});
    }

    void add_product(const Tree::Node& node, u32 left, u32 right) {
        legs_.resize(legs_.size() + node.legs.size());
        mark(left, LEFT);
        mark(right, RIGHT);
        Leg* leg = begin(u32(tables.size()));
        for (const u32 index : node.legs) {
            const Leg *a = places_[index].leg[LEFT], *b = places_[index].leg[RIGHT];
            *leg = a ? *a : *b;
            if (a && b && restriction.network.is_tally(index)) {
                *leg = {index, 0, a->inputs + b->inputs, a->has_output || b->has_output};
                leg->size = counts(*leg).size();
            }
            ++leg;
        }
        unmark(left);
        unmark(right);
        finish({NONE, left, right});
    }

    void finish(Table table) {
        first_leg_.push_back(u32(legs_.size()));
        double size = 1;
        const auto at = u32(tables.size());
        std::for_each(begin(at), end(at), [&](const Leg& leg) { size *= leg.size; });
        largest = std::max(largest, size);
        table.size = u32(std::min(size, double(NONE)));
        tables.push_back(table);
    }

    void mark(u32 table, Side side) {
        u32 stride = 1;
        for (const Leg* leg = begin(table); leg != end(table); ++leg) {
            places_[leg->index].leg[side] = leg;
            places_[leg->index].stride[side] = stride;
            stride *= leg->size;
        }
    }
    void unmark(u32 table) {
        std::for_each(begin(table), end(table), [&](const Leg& leg) { places_[leg.index] = {}; });
    }

    // The legs that go on to the result alone vary fastest, in the result's order, so that runs of
    // neighbouring entries pass through the product together. Those that all three have go last.
    void reorder(u32 table, Side other) {
        const auto rank = [&](const Leg& leg) {
            const Place& place = places_[leg.index];
            const u64 kind = !place.leg[other] ? 0 : !place.leg[RESULT] ? 1 : 2;
            return std::pair(kind << 32 | place.stride[RESULT], leg.index);
        };
        if (!tables[table].is_factor())
            std::sort(begin(table), end(table),
                      [&](const Leg& a, const Leg& b) { return rank(a) < rank(b); });
    }

    void lay_out(u32 at) {
        Table& table = tables[at];
        mark(at, RESULT);
        mark(table.right, RIGHT);
        reorder(table.left, RIGHT);
        mark(table.left, LEFT);
        reorder(table.right, LEFT);
        mark(table.right, RIGHT);
        table.axes.first = u32(axes.size());
        table.links.first = u32(links.size());
        double terms = 1, link_terms = 1;
        for (const u32 child : {table.left, table.right}) {
            for (const Leg* leg = begin(child); leg != end(child); ++leg) {
                const Place place = std::exchange(places_[leg->index], {});
                const auto sides = 3 - std::count(place.leg.begin(), place.leg.end(), nullptr);
                if (sides == 3 && restriction.network.is_tally(leg->index))
                    link_terms *= links.emplace_back(link(place)).terms();
                else if (sides > 0)
                    terms *= axes.emplace_back(Axis{leg->size, place.stride}).size;
            }
        }
        table.axes.end = u32(axes.size());
        table.links.end = u32(links.size());
        table.cost =
            terms * link_terms + JOIN_COST +
            ENTRY_COST * (double(table.size) + tables[table.left].size + tables[table.right].size);
        cost += table.cost;
        most_link_terms = std::max(most_link_terms, link_terms);
    }

    Link link(const Place& place) const {
        const u32 total = place.leg[LEFT]->has_output    ? LEFT
                          : place.leg[RIGHT]->has_output ? RIGHT
                                                         : RESULT;
        Link made{{}, place.stride, total, 0};
        for (const u32 side : {LEFT, RIGHT, RESULT}) {
            made.size[side] = place.leg[side]->size;
            made.shift += (side == total ? -1 : 1) * std::int32_t(counts(*place.leg[side]).first);
        }
        return made;
    }

    std::vector<Leg> legs_;
    std::vector<u32> first_leg_{0};
    std::vector<Place> places_;  // by index, in the product at hand
};

// Calls write(entry, truth) for each entry of a factor that states a part of a rule.
template <class Write>
void each_truth(const Restriction& restriction, const Factor& factor, const Write& write) {
    const Network& network = restriction.network;
    if (factor.kind == Factor::INPUT) {
        const Literal literal = network.inputs[factor.input];
        const Range range = restriction.range(literal.signal);
        for (u32 entry = 0; entry < 2 * range.size(); ++entry)
            write(entry, literal.holds(range.first + entry / 2) == (entry % 2 == 1));
        return;
    }
    const Rule& rule = network.rules[factor.owner];
    const Scope scope = restriction.scope(factor);
    for (u32 entry = 0; entry < u32{1} << scope.size; ++entry) {
        const auto holds = [&](Literal literal) {
            const auto bit =
                u32(std::find(scope.begin(), scope.end(), literal.signal) - scope.begin());
            return literal.holds(restriction.range(literal.signal).first + (entry >> bit & 1));
        };
        u32 met = rule.is_table ? 0 : rule.need * (entry & 1);
        for (u32 input = rule.first; rule.is_table && input < rule.end; ++input)
            met += u32(holds(network.inputs[input]));
        write(entry, (met >= rule.need) == holds({rule.output, 0, 0}));
    }
}

}  // namespace gomdd::elimination
