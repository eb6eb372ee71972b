// States of an undirected graph: which vertices of the frontier are joined to which.
//
// A vertex has one byte. It is ROOTED if it is joined to the root. Else the first vertex of a block
// has FIRST plus the number of targets that hang on the block, and the others have its position.
#pragma once
#include <array>

#include "meeting.hpp"

namespace gomdd::frontier {

class Partitions {
public:
    // A state of the right piece, as what it does to any state of the left one.
    struct Right {
        std::vector<std::pair<u8, u8>> merges, counts;
    };

    Partitions(const Problem& /*problem*/, const Meeting& meeting, const Outline& both,
               const std::vector<u8>& /*roles*/)
        : meeting_(meeting), size_(meeting.vertices.size()), has_marks_(both.marks > 0) {
        if (size_ > MOST_COUNTED) throw MemoryFull{};
        for (size_t place = 0; place < size_; ++place) {
            bytes_of(left_.labels.data())[place] = static_cast<u8>(place);
        }
        bytes_of(left_.labels.data())[ROOTED] = ROOTED;
        now_ = left_;
        for (const u32 place : meeting.kept) kept_.push_back(static_cast<u8>(place));
    }

    static std::vector<u8> of_leaf(const Leaf& leaf, bool is_there) {
        switch (leaf.kind) {
            case Kind::NO_LINK:
            case Kind::REQUIRED:
                return {};
            case Kind::FROM_ROOT:
                return {is_there ? ROOTED : FIRST};
            case Kind::PROBE:
                return {static_cast<u8>(FIRST + (is_there ? 1 : 0))};
            default:
                return {FIRST, is_there ? u8{0} : FIRST};
        }
    }

    [[nodiscard]] Right read_right(const u8* state) const {
        Right right;
        const std::vector<u32>& places = meeting_.right_places;
        for (size_t at = 0; at < places.size(); ++at) {
            const auto place = static_cast<u8>(places[at]);
            if (state[at] > FIRST) right.counts.emplace_back(place, state[at] - FIRST);
            if (state[at] >= FIRST) continue;
            right.merges.emplace_back(place, state[at] == ROOTED ? ROOTED : places[state[at]]);
        }
        return right;
    }

    void read_left(const u8* state) {
        u8* labels = bytes_of(left_.labels.data());
        const size_t size = meeting_.left_size;
        for (size_t at = 0; at < size; ++at) {
            labels[at] = state[at] >= FIRST ? static_cast<u8>(at) : state[at];
        }
        left_state_ = state;
    }

    [[nodiscard]] size_t most_bytes(const Right& /*right*/) const { return kept_.size(); }

    // Writes the vertices of the joined state unless it is settled. Returns its first byte.
    u8 join(const Right& right, u32 tally, u8* out, size_t& written) {
        merge(right);
        const u8* labels = bytes_of(now_.labels.data());
        const u8* kept = kept_.data();
        const size_t size = kept_.size();
        // Going backwards leaves each block's first position, with no branch to mispredict.
        std::array<u8, FIRST> first;  // NOLINT(*-member-init): only what is written here is read
        first[ROOTED] = FIRST;
        for (size_t at = size; at-- > 0;) first[labels[kept[at]]] = static_cast<u8>(at);
        Targets targets{tally};
        targets.touches_root = first[ROOTED] != FIRST;
        first[ROOTED] = ROOTED;
        for (size_t at = 0; at < size; ++at) {
            const u8 block = first[labels[kept[at]]];
            out[at] = block == at ? FIRST : block;
        }
        for (const auto& [place, count] : meeting_.open_targets) {
            if (labels[place] == ROOTED) targets.secured += count;
        }
        if (has_marks_) count_targets(right, targets);
        const u8 verdict = meeting_.verdict(targets);
        written = verdict < MET ? size : 0;
        if (verdict >= MET) {
            std::fill_n(out, size, 0);
        } else if (targets.pending) {
            write_counts(meeting_.room(verdict), out);
        }
        return verdict;
    }

private:
    static constexpr u8 ROOTED = 127, FIRST = 128;
    static constexpr u64 ONES = 0x0101010101010101;

    struct Blocks {
        std::array<u64, FIRST / 8> labels{};  // a byte by place: a place in its block, or ROOTED
    };

    void merge(const Right& right) {
        const size_t words = words_for(size_);
        now_.labels[0] = left_.labels[0];
        now_.labels[1] = left_.labels[1];
        for (size_t word = 2; word < words; ++word) now_.labels[word] = left_.labels[word];
        const u8* labels = bytes_of(now_.labels.data());
        for (const auto& [a, b] : right.merges) {
            // The lower label gives way, eight places at a time, so that ROOTED always stays.
            const u64 gone = std::min(labels[a], labels[b]);
            const u64 change = labels[a] ^ labels[b];
            for (size_t word = 0; word < words; ++word) {
                const u64 differs = (now_.labels[word] ^ gone * ONES) + 0x7f * ONES;
                now_.labels[word] ^= (~differs >> 7 & ONES) * change;
            }
        }
    }

    void count_targets(const Right& right, Targets& targets) {
        const u8* labels = bytes_of(now_.labels.data());
        std::fill_n(counts_.begin(), size_, 0);
        counts_[ROOTED] = 0;
        u32 total = 0;
        auto add = [&](size_t place, u32 count) {
            counts_[labels[place]] += count;
            total += count;
        };
        for (size_t at = 0; at < meeting_.left_size; ++at) {
            add(at, std::max(left_state_[at], FIRST) - FIRST);
        }
        for (const auto& [place, count] : right.counts) add(place, count);
        for (const auto& [place, count] : meeting_.closed_targets) add(place, count);
        targets.reached = std::exchange(counts_[ROOTED], 0);
        for (size_t at = 0; at < kept_.size(); ++at) {
            hanging_[at] = std::exchange(counts_[labels[kept_[at]]], 0);
            targets.pending += hanging_[at];
        }
        targets.lost = total - targets.reached - targets.pending;
    }

    // A target that is still on the frontier will be counted in its block later.
    void write_counts(u32 room, u8* out) {
        const u8* labels = bytes_of(now_.labels.data());
        for (const auto& [place, count] : meeting_.open_targets) counts_[labels[place]] += count;
        for (size_t at = 0; at < kept_.size(); ++at) {
            const u32 most = room - std::min(room, counts_[labels[kept_[at]]]);
            out[at] = static_cast<u8>(out[at] + std::min(hanging_[at], most));
        }
    }

    const Meeting& meeting_;
    size_t size_;
    bool has_marks_;
    std::vector<u8> kept_;
    Blocks left_, now_;
    const u8* left_state_ = nullptr;
    std::array<u32, FIRST> counts_{};   // by label
    std::array<u32, FIRST> hanging_{};  // by position on the joined frontier
};

}  // namespace gomdd::frontier
