// A family of sets, as an immutable zero-suppressed diagram: counted, split by size and ranked
// without being listed.
//
// Node 0 is the empty family and node 1 holds only the empty set. Any other node holds the sets of
// `without`, and each set of `with` joined to its item, or to each set of a smaller family.
// Children come before parents, and no set is held twice.
#pragma once
#include <cmath>
#include <memory>

#include "guard.hpp"

namespace gomdd {

struct Family {
    struct Branch {
        u32 item, factor;  // one is NONE: an item, or the node of a family to multiply by
        u32 without, with;
    };
    std::vector<Branch> nodes{Branch{}, Branch{}};
    u32 root = 0;

    u32 add(Branch branch, Guard& guard) {
        if (branch.with == 0 || branch.factor == 0) return branch.without;
        if (nodes.size() == nodes.capacity()) guard.require(3 * nodes.size() * sizeof(Branch));
        nodes.push_back(branch);
        return u32(nodes.size() - 1);
    }

    // Folds from the terminals up; `combine` gets the values of without, the item or factor, and with.
    template <class T, class Item, class Combine>
    void fold(Buffer<T>& value, T none, T one, Item&& item, Combine&& combine, Guard& guard) const {
        value.resize(nodes.size());
        value[0] = none, value[1] = one;
        for (u32 index = 2; index < nodes.size(); ++index) {
            guard.pulse(index - 2);
            const Branch& node = nodes[index];
            value[index] = combine(value[node.without], node.item == NONE ? value[node.factor] : item(node.item),
                                   value[node.with]);
        }
    }

    // An upper bound on the number of bits in the count.
    double count_bits(Guard& guard) const {
        Buffer<double> bits(guard);
        fold<double>(bits, -INFINITY, 0, [](u32) { return 0.0; }, [](double without, double item, double with) {
            const double most = std::max(without, item + with), least = std::min(without, item + with);
            return most + std::log2(1 + std::exp2(least - most));
        }, guard);
        return std::max(0.0, bits[root]) + 1;
    }

    // The number of sets below each of `roots`, modulo `modulus` < 2^32, or modulo 2^64 if it is 0.
    std::vector<u64> count(const std::vector<u32>& roots, u64 modulus, Guard& guard) const {
        Buffer<u64> counts(guard);
        fold<u64>(counts, 0, 1, [](u32) { return u64{1}; }, [&](u64 without, u64 item, u64 with) {
            return modulus ? (without + item * with) % modulus : without + item * with;
        }, guard);
        std::vector<u64> found;
        for (u32 node : roots) found.push_back(node < counts.size() ? counts[node] : 0);
        return found;
    }

    // The sets of at most `largest` items, with the node that holds each size in `by_size`.
    Family split(u32 largest, std::vector<u32>& by_size, Guard& guard) const {
        struct Sizes {
            u32 least, end;
            size_t at;
        };
        Family result;
        Buffer<Sizes> sizes(guard, nodes.size(), {NONE, 0, 0});
        Buffer<u32> parts(guard, 1, 1);
        sizes[1] = {0, 1, 0};
        auto part = [&](u32 node, u32 size) {
            const Sizes& range = sizes[node];
            return size >= range.least && size < range.end ? parts[range.at + size - range.least] : 0;
        };
        for (u32 index = 2; index < nodes.size(); ++index) {
            const Branch& node = nodes[index];
            const Sizes head = node.item == NONE ? sizes[node.factor] : Sizes{1, 2, 0}, tail = sizes[node.with];
            Sizes range{sizes[node.without].least, sizes[node.without].end, parts.size()};
            range.least = std::min(range.least, head.least + tail.least);
            range.end = u32(std::min<u64>(std::max<u64>(range.end, std::max(head.end + tail.end, 1u) - 1), u64(largest) + 1));
            for (u32 size = range.least; size < range.end; ++size) {
                u32 sets = part(node.without, size);
                for (u32 first = head.least; first < head.end && first + tail.least <= size; ++first) {
                    guard.step();
                    const u32 factor = node.item == NONE ? part(node.factor, first) : NONE;
                    sets = result.add({node.item, factor, sets, part(node.with, size - first)}, guard);
                }
                parts.push_back(sets);
            }
            sizes[index] = range;
        }
        for (u32 size = 0; size < sizes[root].end; ++size) {
            by_size.push_back(part(root, size));
            result.root = result.add({NONE, by_size.back(), result.root, 1}, guard);
        }
        return result;
    }
};

// Lists the sets of a family by ascending total cost, up to `ceiling`.
// Each entry of the queue stands for the sets that begin with some items and go on through some
// nodes. Taking the cheapest follows its best set to the end and queues every turn not taken.
class Ranking {
public:
    Guard guard;

    Ranking(std::shared_ptr<const Family> family, std::vector<double> cost, double ceiling, Guard limits)
        : guard(std::move(limits)), family_(std::move(family)), cost_(std::move(cost)), ceiling_(ceiling),
          best_(guard), links_(guard, 1, Link{}), queue_(guard) {
        family_->fold<double>(best_, INFINITY, 0, [&](u32 item) { return cost_.at(item); },
                              [](double without, double item, double with) { return std::min(without, item + with); },
                              guard);
        offer(family_->root, 0, 0);
    }

    bool next(std::vector<u32>& items) {
        if (queue_.empty()) return false;
        std::pop_heap(queue_.begin(), queue_.end());
        auto [ignored, serial, node, chosen, pending] = queue_.back();
        queue_.pop_back();
        while (node != 1 || pending) {
            guard.step();
            if (node == 1) {
                node = links_[pending].value, pending = links_[pending].next;
                continue;
            }
            const Family::Branch& branch = family_->nodes[node];
            const bool is_item = branch.item != NONE;
            const double head = is_item ? cost_[branch.item] : best_[branch.factor];
            const u32 next = is_item ? branch.with : branch.factor;
            const u32 more_chosen = is_item ? link(branch.item, chosen, head) : chosen;
            const u32 more_pending = is_item ? pending : link(branch.with, pending, best_[branch.with]);
            if (branch.without == 0 || head + best_[branch.with] <= best_[branch.without]) {
                offer(branch.without, chosen, pending);
                node = next, chosen = more_chosen, pending = more_pending;
            } else {
                offer(next, more_chosen, more_pending);
                node = branch.without;
            }
        }
        items.clear();
        for (; chosen; chosen = links_[chosen].next) items.push_back(links_[chosen].value);
        return true;
    }

    // The number of sets within the ceiling for each size, or nothing if there are over `most`.
    std::vector<u64> tally(u64 most) {
        struct Visit {
            u32 node, size, pending, links;
            double cost;
        };
        std::vector<u64> counts{0};
        std::vector<Visit> stack{{family_->root, 0, 0, u32(links_.size()), 0}};
        for (u64 total = 0; !stack.empty();) {
            guard.step();
            const Visit at = stack.back();
            stack.pop_back();
            links_.resize(at.links);
            if (at.node == 0 || at.cost + best_[at.node] + links_[at.pending].cost > ceiling_) continue;
            const Family::Branch& branch = family_->nodes[at.node];
            if (at.node == 1 && at.pending) {
                stack.push_back({links_[at.pending].value, at.size, links_[at.pending].next, at.links, at.cost});
            } else if (at.node == 1) {
                if (++total > most) return {};
                counts.resize(std::max<size_t>(counts.size(), at.size + 1));
                ++counts[at.size];
            } else {
                stack.push_back({branch.without, at.size, at.pending, at.links, at.cost});
                if (branch.item != NONE)
                    stack.push_back({branch.with, at.size + 1, at.pending, at.links, at.cost + cost_[branch.item]});
                else
                    stack.push_back({branch.factor, at.size, link(branch.with, at.pending, best_[branch.with]),
                                     at.links + 1, at.cost});
            }
        }
        return counts;
    }

private:
    struct Link {  // of a list that shares its tail; `cost` is the whole list's
        u32 value = 0, next = 0;
        double cost = 0;
    };
    struct Entry {
        double cost;
        u64 serial;
        u32 node, chosen, pending;
        bool operator<(const Entry& other) const {
            return cost != other.cost ? cost > other.cost : serial < other.serial;
        }
    };

    u32 link(u32 value, u32 next, double cost) {
        if (links_.size() == NONE) throw MemoryFull{};
        links_.push_back({value, next, cost + links_[next].cost});
        return u32(links_.size() - 1);
    }

    void offer(u32 node, u32 chosen, u32 pending) {
        const double cost = links_[chosen].cost + best_[node] + links_[pending].cost;
        if (node == 0 || cost > ceiling_) return;
        queue_.push_back({cost, serial_++, node, chosen, pending});
        std::push_heap(queue_.begin(), queue_.end());
    }

    std::shared_ptr<const Family> family_;
    std::vector<double> cost_;
    double ceiling_;
    Buffer<double> best_;
    Buffer<Link> links_;
    Buffer<Entry> queue_;
    u64 serial_ = 0;
};

}  // namespace gomdd
