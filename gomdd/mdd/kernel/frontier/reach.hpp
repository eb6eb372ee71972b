// States of a directed graph: which vertices of the frontier lead to which.
//
// A state is a list of 32-bit numbers: the set of vertices that the root reaches, the set that each
// vertex leads to, and how many groups of targets are pending. Each group follows, as the set of
// vertices that lead to it and its size. Whatever the leaves outside cannot use is left out.
#pragma once
#include <array>

#include "meeting.hpp"

namespace gomdd::frontier {

// What the leaves outside a piece can still do with a vertex of its frontier.
constexpr u8 CAN_ENTER = 1, CAN_LEAVE = 2;

class Reach {
public:
    static constexpr size_t MOST_PLACES = 32;

    // A state with its sets in terms of places.
    struct Right {
        u32 reached = 0;
        std::array<u32, MOST_PLACES> leads{};
        std::vector<Pair> groups;
    };

    // `roles` follows the joined frontier.
    Reach(const Problem& problem, const Meeting& meeting, const Outline& /*both*/,
          const std::vector<u8>& roles)
        : meeting_(meeting), size_(meeting.vertices.size()) {
        if (size_ > MOST_PLACES) throw MemoryFull{};
        for (size_t at = 0; at < meeting.kept.size(); ++at) {
            const u32 place = meeting.kept[at];
            const bool is_target = problem.targets[meeting.vertices[place]] > 0;
            if ((roles[at] & CAN_ENTER) != 0) entries_ |= 1U << place;
            if ((roles[at] & CAN_LEAVE) != 0 || is_target) exits_ |= 1U << place;
            for (u32 byte = 0; byte < 256; ++byte) {
                narrowing_[place / 8][byte] |= (byte >> place % 8 & 1) << at;
            }
        }
        for (const u32 place : meeting.right_places) {
            if (place < meeting.left_size) shared_.push_back(place);
        }
    }

    static std::vector<u8> of_leaf(const Leaf& leaf, bool is_there) {
        const u32 there = is_there ? 1 : 0;
        const u32 back = leaf.kind == Kind::TWO_WAY ? there : 0;
        std::vector<u32> numbers{0, 2 * there, back, 0};
        if (leaf.tail > leaf.head) numbers = {0, 2 * back, there, 0};
        if (leaf.kind == Kind::NO_LINK || leaf.kind == Kind::REQUIRED) numbers = {0, 0};
        if (leaf.kind == Kind::FROM_ROOT) numbers = {there, 0, 0};
        if (leaf.kind == Kind::PROBE) numbers = {0, 0, there, 1, 1};
        std::vector<u8> bytes(4 * numbers.size());
        std::memcpy(bytes.data(), numbers.data(), bytes.size());
        return bytes;
    }

    [[nodiscard]] Right read_right(const u8* state) const {
        const std::vector<u32>& places = meeting_.right_places;
        auto widened = [&](u32 set) {
            u32 found = 0;
            for (size_t at = 0; at < places.size(); ++at) found |= (set >> at & 1) << places[at];
            return found;
        };
        Right right;
        right.reached = widened(take(state));
        for (const u32 place : places) right.leads[place] = widened(take(state));
        take_groups(state, right.groups);
        for (Pair& group : right.groups) group.first = widened(group.first);
        return right;
    }

    void read_left(const u8* state) {
        left_.reached = take(state);
        for (size_t place = 0; place < meeting_.left_size; ++place)
            left_.leads[place] = take(state);
        take_groups(state, left_.groups);
        for (const auto& [place, count] : meeting_.closed_targets) {
            left_.groups.emplace_back(1U << place, count);
        }
    }

    [[nodiscard]] size_t most_bytes(const Right& right) const {
        return 4 * (2 + size_ + 2 * (left_.groups.size() + right.groups.size()));
    }

    // Writes the vertices of the joined state unless it is settled. Returns its first byte.
    u8 join(const Right& right, u32 tally, u8* out, size_t& written) {
        close(right);
        Targets targets{tally};
        targets.touches_root = (now_.reached & exits_) != 0;
        for (const auto& [place, count] : meeting_.open_targets) {
            targets.secured += (now_.reached >> place & 1) * count;
        }
        now_.groups.clear();
        for (const Pair& group : left_.groups) follow(group, targets);
        for (const Pair& group : right.groups) follow(group, targets);
        const u8 verdict = meeting_.verdict(targets);
        written = 0;
        if (verdict >= MET) return verdict;
        auto put = [&](u32 number) {
            std::memcpy(out + written, &number, 4);
            written += 4;
        };
        put(narrowed(now_.reached & exits_));
        const u32 entries = entries_ & ~now_.reached;
        for (const u32 place : meeting_.kept) {
            const u32 leads = now_.leads[place] & exits_ & ~now_.reached & ~(1U << place);
            put(narrowed(leads) * (entries >> place & 1));
        }
        const u32 room = meeting_.room(verdict);
        gather(room);
        put(static_cast<u32>(now_.groups.size()));
        for (const auto& [set, count] : now_.groups) {
            put(set);
            put(std::min(count, room));
        }
        return verdict;
    }

private:
    static u32 take(const u8*& state) {
        u32 number = 0;
        std::memcpy(&number, state, 4);
        state += 4;
        return number;
    }

    static void take_groups(const u8* state, std::vector<Pair>& groups) {
        groups.resize(take(state));
        for (Pair& group : groups) {
            group.first = take(state);
            group.second = take(state);
        }
    }

    [[nodiscard]] u32 narrowed(u32 set) const {
        return narrowing_[0][set & 255] | narrowing_[1][set >> 8 & 255] |
               narrowing_[2][set >> 16 & 255] | narrowing_[3][set >> 24];
    }

    // Each side is closed already, and a route changes sides only at a vertex that they share.
    void close(const Right& right) {
        const size_t size = size_;
        for (size_t at = 0; at < size; ++at) now_.leads[at] = left_.leads[at] | right.leads[at];
        now_.reached = left_.reached | right.reached;
        for (const u32 via : shared_) {
            const u32 onward = now_.leads[via];
            for (size_t at = 0; at < size; ++at) {
                now_.leads[at] |= (now_.leads[at] >> via & 1) * onward;
            }
            now_.reached |= (now_.reached >> via & 1) * onward;
        }
    }

    void follow(const Pair& group, Targets& targets) {
        const auto [set, count] = group;
        if ((set & now_.reached) != 0) {
            targets.reached += count;
            return;
        }
        u32 from = set;
        for (const u32 place : meeting_.kept) from |= (now_.leads[place] & set ? 1U : 0U) << place;
        from &= entries_;
        (from ? targets.pending : targets.lost) += count;
        if (from) now_.groups.emplace_back(narrowed(from), count);
    }

    // Brings the groups to one form. If a single target settles the question, then either any
    // group will do, or all are needed and those that another implies say nothing.
    void gather(u32 room) {
        std::vector<Pair>& groups = now_.groups;
        std::sort(groups.begin(), groups.end());
        size_t kept = 0;
        for (const Pair& group : groups) {
            auto is_within = [&](const Pair& other) { return (other.first & ~group.first) == 0; };
            if (kept &&
                (groups[kept - 1].first == group.first || (room == 1 && !meeting_.counts_lost()))) {
                groups[kept - 1].first |= group.first;
                groups[kept - 1].second += group.second;
            } else if (room > 1 || std::none_of(groups.data(), groups.data() + kept, is_within)) {
                groups[kept++] = group;
            }
        }
        groups.resize(kept);
    }

    const Meeting& meeting_;
    size_t size_;
    u32 entries_ = 0, exits_ = 0;
    std::vector<u32> shared_;
    std::array<std::array<u32, 256>, 4> narrowing_{};  // by byte of a set of places: its positions
    Right left_, now_;
};

}  // namespace gomdd::frontier
