// The states of a piece: what the leaves outside it need to know of those inside.
//
// A state is a string of bytes, padded with zeros to whole words. The first byte is a tally of
// targets or a verdict, the values of the open ties follow, and then what it says of the vertices.
#pragma once
#include <cstring>

#include "problem.hpp"

namespace gomdd::frontier {

constexpr u32 MOST_COUNTED = 120;
constexpr u8 MET = 126, MISSED = 127, REFUSED = 128;  // the higher verdict prevails

inline size_t words_for(size_t bytes) { return (bytes + 7) / 8; }
inline u8* bytes_of(u64* words) { return reinterpret_cast<u8*>(words); }
inline const u8* bytes_of(const u64* words) { return reinterpret_cast<const u8*>(words); }

// States one after another. Each follows a word that holds its number and its length.
class States {
public:
    explicit States(Guard& guard) : words_(guard) {}

    [[nodiscard]] u32 size() const { return size_; }

    u32 append(const u64* state, size_t length) {
        const size_t at = words_.size();
        if (at + length >= NONE) throw MemoryFull{};
        if (at + length >= capacity_) words_.reserve(capacity_ += capacity_ / 2 + length + 1);
        words_.resize(at + length + 1);
        words_[at] = u64{size_++} << 32 | length;
        std::copy_n(state, length, &words_[at + 1]);
        return static_cast<u32>(at);
    }

    [[nodiscard]] const u64* at(u32 place) const { return &words_[place]; }

    template <class Visit>
    void each(const Visit& visit) const {
        for (size_t at = 0; at < words_.size(); at += 1 + (words_[at] & NONE)) {
            visit(bytes_of(&words_[at + 1]));
        }
    }

private:
    Buffer<u64> words_;
    size_t capacity_ = 0;
    u32 size_ = 0;
};

// Gives each distinct state a number. It works in batches, to wait for memory once for many.
class Numberer {
public:
    Numberer(States& states, std::vector<u32>& numbers, size_t expected, Guard& guard)
        : states_(states), numbers_(numbers), guard_(guard), slots_(guard) {
        while (shift_ > 4 && (size_t{1} << (32 - shift_)) < 2 * expected) --shift_;
        slots_.assign(size_t{1} << (32 - shift_), Slot{});
    }

    // Zeroed room for the next state, which `add` then takes.
    u8* room(size_t bytes) {
        if (filled_ + words_for(bytes) > batch_.size()) batch_.resize(2 * (filled_ + bytes));
        return bytes_of(&batch_[filled_]);
    }

    void add(size_t bytes) {
        waiting_.push_back({filled_, words_for(bytes), 0});
        filled_ += words_for(bytes);
        if (waiting_.size() == BATCH) flush();
    }

    void flush() {
        guard_.step(waiting_.size());
        if (2 * (states_.size() + waiting_.size()) > slots_.size()) grow();
        for (Waiting& state : waiting_) {
            u64 hash = 0;
            for (size_t at = 0; at < state.length; ++at) hash = mix(hash, batch_[state.at + at]);
            state.tag = static_cast<u32>(hash >> 32);
            prefetch(&slots_[state.tag >> shift_]);
        }
        for (const Waiting& state : waiting_) {
            const Slot slot = slots_[state.tag >> shift_];
            if (slot.tag == state.tag && slot.place != NONE) prefetch(states_.at(slot.place));
        }
        for (const Waiting& state : waiting_) numbers_.push_back(number(state));
        std::fill_n(batch_.begin(), filled_, 0);
        waiting_.clear();
        filled_ = 0;
    }

private:
    static constexpr size_t BATCH = 64;

    struct Slot {
        u32 tag = 0, place = NONE;
    };
    struct Waiting {
        size_t at, length;
        u32 tag;
    };

    u32 number(const Waiting& state) {
        const u64* words = &batch_[state.at];
        for (u32 at = state.tag >> shift_;; at = (at + 1) & (NONE >> shift_)) {
            Slot& slot = slots_[at];
            if (slot.place == NONE) {
                slot = {state.tag, states_.append(words, state.length)};
                return states_.size() - 1;
            }
            if (slot.tag != state.tag) continue;
            const u64* known = states_.at(slot.place);
            if ((*known & NONE) != state.length) continue;
            u64 differences = 0;
            for (size_t word = 0; word < state.length; ++word) {
                differences |= words[word] ^ known[word + 1];
            }
            if (differences == 0) return static_cast<u32>(*known >> 32);
        }
    }

    void grow() {
        do {
            if (--shift_ == 0) throw MemoryFull{};
        } while ((size_t{1} << (32 - shift_)) < 2 * (states_.size() + waiting_.size()));
        Buffer<Slot> old(guard_, size_t{1} << (32 - shift_), Slot{});
        slots_.swap(old);
        for (size_t from = 0; from < old.size(); ++from) {
            guard_.pulse(from + 1);
            if (old[from].place == NONE) continue;
            u32 at = old[from].tag >> shift_;
            while (slots_[at].place != NONE) at = (at + 1) & (NONE >> shift_);
            slots_[at] = old[from];
        }
    }

    States& states_;
    std::vector<u32>& numbers_;
    Guard& guard_;
    Buffer<Slot> slots_;
    u32 shift_ = 29;
    std::vector<u64> batch_;
    std::vector<Waiting> waiting_;
    size_t filled_ = 0;
};

}  // namespace gomdd::frontier
