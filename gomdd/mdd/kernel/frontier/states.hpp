// The states of a piece: what the leaves outside it need to know of those inside.
//
// A state is a string of bytes, padded with zeros to whole words. The first byte is a tally of
// targets or a verdict, the values of the open ties follow, and then what it says of the vertices.
#pragma once
#include <array>
#include <cstring>

#include "problem.hpp"

namespace gomdd::frontier {

constexpr u32 MOST_COUNTED = 120;
constexpr size_t MOST_WORDS = 8;  // of labels, for an undirected frontier of 64 vertices
constexpr u8 MET = 126, MISSED = 127, REFUSED = 128;  // the higher verdict prevails

inline size_t words_for(size_t bytes) { return (bytes + 7) / 8; }
inline u8* bytes_of(u64* words) { return reinterpret_cast<u8*>(words); }
inline const u8* bytes_of(const u64* words) { return reinterpret_cast<const u8*>(words); }

// What different threads write to is aligned to a line of the cache.

// States one after another. Each follows a word that holds its number and its length.
class alignas(64) States {
public:
    explicit States(Guard& guard) : words_(guard) {}

    [[nodiscard]] u32 size() const { return size_; }
    [[nodiscard]] const u64* at(u32 place) const { return &words_[place]; }

    // Spare words follow the last state, so that it may be read in whole rows of labels.
    void make_room(size_t words) {
        if (end_ + words + MOST_WORDS <= words_.size()) return;
        if (end_ + words >= NONE) throw MemoryFull{};
        words_.resize(end_ + end_ / 2 + words + MOST_WORDS);
    }

    // Returns its place.
    u32 append(const u64* state, size_t length) {
        u64* next = &words_[end_];
        *next++ = u64{size_++} << 32 | length;
        for (const u64* end = state + length; state != end;) *next++ = *state++;
        return static_cast<u32>(std::exchange(end_, end_ + 1 + length));
    }

    // Returns the state at a place, and moves the place on to the next.
    const u8* next(size_t& place) const {
        const u64* head = &words_[place];
        place += 1 + (*head & NONE);
        return bytes_of(head + 1);
    }

    template <class Visit>
    void each(const Visit& visit) const {
        for (size_t place = 0; place < end_;) visit(next(place));
    }

private:
    Buffer<u64> words_;
    size_t end_ = 0;
    u32 size_ = 0;
};

// States that wait for their numbers. The words past them are zero.
struct alignas(64) Batch {
    std::vector<u64> words;
    std::vector<u32> lengths;
    size_t size = 0, filled = 0;

    void make_room(size_t states, size_t words_each) {
        if (size + states > lengths.size()) lengths.resize(2 * (size + states));
        const size_t wanted = filled + states * words_each;
        if (wanted > words.size()) words.resize(2 * wanted);
    }
    void clear() {
        std::fill_n(words.begin(), std::exchange(filled, 0), 0);
        size = 0;
    }
};

// Gives each distinct state a number.
class alignas(64) Numberer {
public:
    // The numbers are written one after another from `numbers` on.
    Numberer(States& states, u32* numbers, size_t expected, Guard& guard)
        : states_(states), numbers_(numbers), guard_(guard), slots_(guard) {
        make_room(expected);
    }

    // Does all that needs the guard, so that any thread may then `take` the batch.
    void prepare(const Batch& batch) {
        guard_.step(batch.size);
        make_room(states_.size() + batch.size);
        states_.make_room(batch.filled + batch.size);
    }

    // It goes in short runs, to wait for memory once for many states.
    void take(const Batch& batch) {
        std::array<u32, RUN> tags{};
        const u64* state = batch.words.data();
        for (size_t first = 0; first < batch.size; first += RUN) {
            const u32* lengths = &batch.lengths[first];
            const size_t count = std::min(RUN, batch.size - first);
            const u64* word = state;
            for (size_t at = 0; at < count; ++at) {
                u64 hash = 0;
                for (const u64* end = word + lengths[at]; word != end;) hash = mix(hash, *word++);
                tags[at] = static_cast<u32>(hash >> 32) | 1;
                prefetch(&slots_[tags[at] >> shift_]);
            }
            for (size_t at = 0; at < count; ++at) {
                const Slot slot = slots_[tags[at] >> shift_];
                prefetch(states_.at(slot.tag == tags[at] ? slot.place : 0));
            }
            for (size_t at = 0; at < count; state += lengths[at++]) {
                *numbers_++ = number(state, lengths[at], tags[at]);
            }
        }
    }

private:
    static constexpr size_t RUN = 64;

    struct Slot {
        u32 tag = 0, place = 0;  // the tag is a state's hash, and is odd
    };

    u32 number(const u64* state, size_t length, u32 tag) {
        for (u32 at = tag >> shift_;; at = (at + 1) & (NONE >> shift_)) {
            Slot& slot = slots_[at];
            if (slot.tag == tag) {
                const u64* known = states_.at(slot.place);
                u64 differences = (*known & NONE) ^ length;
                for (size_t word = 0; word < length && differences == 0; ++word) {
                    differences = state[word] ^ known[word + 1];
                }
                if (differences == 0) return static_cast<u32>(*known >> 32);
            } else if (slot.tag == 0) {
                slot = {tag, states_.append(state, length)};
                return states_.size() - 1;
            }
        }
    }

    void make_room(size_t count) {
        if (2 * count < slots_.size()) return;
        while ((size_t{1} << (32 - shift_)) <= 2 * count) {
            if (--shift_ == 0) throw MemoryFull{};
        }
        Buffer<Slot> old(guard_, size_t{1} << (32 - shift_), Slot{});
        slots_.swap(old);
        for (size_t from = 0; from < old.size(); ++from) {
            guard_.pulse(from + 1);
            if (old[from].tag == 0) continue;
            u32 at = old[from].tag >> shift_;
            while (slots_[at].tag != 0) at = (at + 1) & (NONE >> shift_);
            slots_[at] = old[from];
        }
    }

    States& states_;
    u32* numbers_;
    Guard& guard_;
    Buffer<Slot> slots_;
    u32 shift_ = 29;
};

}  // namespace gomdd::frontier
