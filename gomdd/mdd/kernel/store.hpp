// Unique nodes and a cache of results, with no rule about what a node means.
//
// Invariants: a node's children have smaller indices than the node, and no two nodes are equal.
#pragma once
#include "guard.hpp"

namespace gomdd {

// A level holds a variable's position in the order above a threshold or rank within it.
constexpr u32 RANK_BITS = 12, MAX_STATES = 1u << RANK_BITS;
constexpr u32 MAX_POSITIONS = NONE >> RANK_BITS;
inline u32 level_at(u32 position, u32 rank) { return position << RANK_BITS | rank; }
inline u32 position_of(u32 level) { return level >> RANK_BITS; }
inline u32 rank_of(u32 level) { return level & (MAX_STATES - 1); }
inline bool same_variable(u32 a, u32 b) { return (a ^ b) < MAX_STATES; }

struct Node {
    u32 level, low, high;
};

class Store {
public:
    Store(Guard& owner, u32 terminals)
        : guard(owner), nodes(owner, terminals, Node{NONE, 0, 0}), terminals_(terminals), table_(owner),
          cache_(owner) {
        reindex();
    }

    u32 intern(const Node& wanted) {
        if (nodes.size() >= grow_at_) grow();
        const u32 tag = hash(wanted);
        for (u32 at = tag >> shift_;; at = (at + 1) & (NONE >> shift_)) {
            const Slot slot = table_[at];
            if (slot.node == 0) {
                nodes.push_back(wanted);
                table_[at] = {tag, u32(nodes.size() - 1)};
                return table_[at].node;
            }
            if (slot.tag != tag) continue;
            const Node& node = nodes[slot.node];
            if (node.low == wanted.low && node.high == wanted.high && node.level == wanted.level) return slot.node;
        }
    }

    // Hints, in the order of the memory that intern() will touch.
    void expect_slot(const Node& wanted) const { prefetch(&table_[hash(wanted) >> shift_]); }
    void expect_node(const Node& wanted) const {
        const u32 tag = hash(wanted);
        const Slot first = table_[tag >> shift_], second = table_[((tag >> shift_) + 1) & (NONE >> shift_)];
        prefetch(&nodes[first.node * (first.tag == tag) | second.node * (second.tag == tag && first.tag != tag)]);
    }

    u32 recall(u32 f, u32 g) const {
        const Entry& entry = cache_[cache_slot(f, g)];
        return entry.f == f && entry.g == g ? entry.result : NONE;
    }
    void remember(u32 f, u32 g, u32 result) { cache_[cache_slot(f, g)] = {f, g, result}; }
    void expect_result(u32 f, u32 g) const { prefetch(&cache_[cache_slot(f, g)]); }

    // Call after removing or renumbering nodes.
    void reindex() {
        table_.assign(size_t{1} << (32 - shift_), Slot{});
        cache_.assign(size_t{1} << cache_bits_, Entry{});
        grow_at_ = table_.size() / 2;
        constexpr u32 AHEAD = 16;
        for (u32 index = terminals_; index < nodes.size(); ++index) {
            guard.pulse(index);
            if (index + AHEAD < nodes.size()) expect_slot(nodes[index + AHEAD]);
            place({hash(nodes[index]), index});
        }
    }

    Guard& guard;
    Buffer<Node> nodes;

private:
    // The tag is the node's whole hash, so a search rarely reads a node that it does not want,
    // and growing reads none.
    struct Slot {
        u32 tag = 0, node = 0;
    };
    struct Entry {
        u32 f = NONE, g = NONE, result = NONE;
    };
    static constexpr u32 MAX_CACHE_BITS = 15;  // a larger cache saves almost no steps

    static u32 hash(const Node& node) { return u32(mix(u64(node.low) << 32 | node.high, node.level) >> 32); }
    size_t cache_slot(u32 f, u32 g) const { return mix(f, g) >> (64 - cache_bits_); }

    void place(Slot slot) {
        u32 at = slot.tag >> shift_;
        while (table_[at].node) at = (at + 1) & (NONE >> shift_);
        table_[at] = slot;
    }

    // Refuses before it changes anything, so that work can go on under a larger limit.
    void grow() {
        const u32 shift = shift_ - (shift_ > 16 ? 2 : 1);
        if (shift < 2) throw MemoryFull{};  // edges must stay below 2^31
        const u32 cache_bits = std::min(31 - shift, MAX_CACHE_BITS);
        cache_.reserve(size_t{1} << cache_bits);
        Buffer<Slot> other(guard, size_t{1} << (32 - shift), Slot{});
        table_.swap(other);
        shift_ = shift, grow_at_ = table_.size() / 2;
        for (size_t at = 0; at < other.size(); ++at) {
            guard.pulse(at + 1);
            if (other[at].node) place(other[at]);
        }
        if (cache_bits > cache_bits_) widen_cache(cache_bits);
    }

    // A slot is the top bits of a hash, so entries only move up and can be spread in place.
    void widen_cache(u32 bits) {
        const size_t old_size = cache_.size();
        cache_.resize(size_t{1} << bits);
        std::fill(cache_.begin() + old_size, cache_.end(), Entry{});
        cache_bits_ = bits;
        for (size_t slot = old_size; slot-- > 0;) {
            const Entry entry = std::exchange(cache_[slot], Entry{});
            if (entry.f != NONE) remember(entry.f, entry.g, entry.result);
        }
    }

    u32 terminals_, shift_ = 26, cache_bits_ = 5;
    size_t grow_at_ = 0;
    Buffer<Slot> table_;
    Buffer<Entry> cache_;
};

}  // namespace gomdd
