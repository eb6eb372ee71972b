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
    u32 level, low, high, next;
};

// One step of a two-operand recursion: the level split on and the operands of both branches.
struct Split {
    u32 level, f_low, g_low, f_high, g_high;
};

class Store {
public:
    Store(Guard& owner, u32 terminals)
        : guard(owner), nodes(owner), terminals_(terminals), buckets_(owner), cache_(owner) {
        nodes.assign(terminals, Node{NONE, 0, 0, 0});
        rebuild(6);
    }

    u32 intern(u32 level, u32 low, u32 high) {
        for (u32 at = buckets_[bucket(level, low, high)]; at; at = nodes[at].next) {
            const Node& node = nodes[at];
            if (node.low == low && node.high == high && node.level == level) return at;
        }
        return append(level, low, high);
    }

    // Add a node that is known not to exist.
    u32 append(u32 level, u32 low, u32 high) {
        if (nodes.size() == buckets_.size()) rebuild(bits_ + (bits_ < 18 ? 2 : 1));
        u32& head = buckets_[bucket(level, low, high)];
        const u32 index = u32(nodes.size());
        nodes.push_back({level, low, high, head});
        return head = index;
    }

    u32 recall(u32 f, u32 g) const {
        const Entry& entry = cache_[cache_slot(f, g)];
        return entry.f == f && entry.g == g ? entry.result : NONE;
    }
    void remember(u32 f, u32 g, u32 result) { cache_[cache_slot(f, g)] = {f, g, result}; }
    void expect(u32 f, u32 g) const { prefetch(&cache_[cache_slot(f, g)]); }

    // Call after removing or renumbering nodes.
    void reindex() {
        cache_.assign(cache_.size(), Entry{});
        link();
    }

    // The memoised recursion of `Rule` on two operands, with its stack on the heap.
    template <class Rule>
    u32 apply(Rule& rule, u32 f, u32 g) {
        stack_.clear();
        for (;;) {
            u32 result = rule.settle(f, g);
            if (result == NONE) result = recall(f, g);
            if (result == NONE) {
                guard.step();
                const Split split = rule.split(f, g);
                stack_.push_back({f, g, split.f_high, split.g_high, split.level, NONE});
                f = split.f_low, g = split.g_low;
                continue;
            }
            for (;; stack_.pop_back()) {
                if (stack_.empty()) return result;
                Frame& frame = stack_.back();
                if (frame.low == NONE) {
                    frame.low = result;
                    f = frame.f_high, g = frame.g_high;
                    break;
                }
                result = rule.join(frame.f, frame.g, frame.level, frame.low, result);
                remember(frame.f, frame.g, result);
            }
        }
    }

    Guard& guard;
    Buffer<Node> nodes;

private:
    struct Entry {
        u32 f = NONE, g = NONE, result = NONE;
    };
    struct Frame {
        u32 f, g, f_high, g_high, level, low;
    };
    static constexpr u32 MAX_BITS = 30, MAX_CACHE_BITS = 22;

    size_t bucket(u32 level, u32 low, u32 high) const {
        return (mix(low, high) + level * 0xD6E8FEB86659FD93ull) >> (64 - bits_);
    }
    size_t cache_slot(u32 f, u32 g) const { return mix(f, g) >> (64 - cache_bits_); }

    // Refuses before it changes anything, so that work can go on under a larger limit.
    void rebuild(u32 bits) {
        if (bits > MAX_BITS) throw MemoryFull{};
        const u32 cache_bits = std::min(bits, MAX_CACHE_BITS);
        cache_.reserve(size_t{1} << cache_bits);
        buckets_.reserve(size_t{1} << bits);
        if (cache_bits != cache_bits_) widen_cache(cache_bits);
        bits_ = bits;
        link();
    }

    // A slot is the top bits of a hash, so entries only move up and can be spread in place.
    void widen_cache(u32 bits) {
        const size_t old_size = cache_.size();
        cache_.resize(size_t{1} << bits);
        std::fill(cache_.begin() + old_size, cache_.end(), Entry{});
        cache_bits_ = bits;
        for (size_t slot = old_size; slot-- > 0;) {
            const Entry entry = cache_[slot];
            cache_[slot] = Entry{};
            if (entry.f != NONE) remember(entry.f, entry.g, entry.result);
        }
    }

    void link() {
        buckets_.assign(size_t{1} << bits_, 0);
        for (u32 index = terminals_; index < nodes.size(); ++index) {
            guard.pulse(index);
            Node& node = nodes[index];
            u32& head = buckets_[bucket(node.level, node.low, node.high)];
            node.next = head;
            head = index;
        }
    }

    u32 terminals_, bits_ = 0, cache_bits_ = 0;
    Buffer<u32> buckets_;
    Buffer<Entry> cache_;
    std::vector<Frame> stack_;
};

}  // namespace gomdd
