// Joins the pieces of a plan, and records for each pair of states which state they make.
#pragma once
#include <memory>
#include <string>
#include <unordered_map>

#include "partitions.hpp"
#include "reach.hpp"

namespace gomdd::frontier {

struct Join {
    u32 left = 0, right = 0, size = 0;
    // A left state meets only the right states whose ties agree with it: those of its group.
    std::vector<u32> group_of;  // by left state; empty if there is one group
    std::vector<u32> first_member, members;
    std::vector<u32> made;  // by left state, and then by member

    // Calls visit(left state, right state, joined state).
    template <class Visit>
    void each(Guard& guard, const Visit& visit) const {
        const u32* next = made.data();
        for (size_t state = 0; next != made.data() + made.size(); ++state) {
            guard.pulse(state + 1);
            const u32 group = group_of.empty() ? 0 : group_of[state];
            for (u32 at = first_member[group]; at < first_member[group + 1]; ++at) {
                visit(state, members[at], *next++);
            }
        }
    }
};

struct Tables {
    std::vector<std::vector<u32>> leaves;  // by leaf and row: its row of weights, or NONE for 1
    std::vector<Join> joins;
    std::vector<u8> met;  // by state of the last piece: whether the answer is yes

    [[nodiscard]] u64 pairs() const {
        u64 sum = 0;
        for (const Join& join : joins) sum += join.made.size();
        return sum;
    }
};

template <class Rule>
class Joiner {
public:
    Joiner(const Problem& problem, Guard& guard)
        : problem_(problem), guard_(guard), whole_(problem.targets.size()) {
        for (const Leaf& leaf : problem.leaves) {
            add_leaf(leaf);
            for (const auto& [vertex, ends] : pieces_.back().ends) whole_[vertex] += ends;
        }
    }

    // Unless `keep_sides`, the piece with more states goes on the left, which is faster.
    Tables run(const std::vector<Pair>& plan, bool keep_sides) {
        for (auto [left, right] : plan) {
            if (!pieces_.at(left).states || !pieces_.at(right).states || left == right) {
                throw std::invalid_argument("a piece is joined twice");
            }
            if (!keep_sides && pieces_[left].states->size() < pieces_[right].states->size()) {
                std::swap(left, right);
            }
            Join& join = tables_.joins.emplace_back();
            join.left = left;
            join.right = right;
            Piece both = joined(pieces_[left], pieces_[right], join);
            pieces_[left] = {};
            pieces_[right] = {};
            pieces_.push_back(std::move(both));
        }
        const u8 wanted = problem_.inverted ? MISSED : MET;
        pieces_.back().states->each(
            [&](const u8* state) { tables_.met.push_back(*state == wanted); });
        return std::move(tables_);
    }

private:
    static constexpr u64 LEAVING = u64{1} << 32;

    struct Piece {
        Outline outline;
        std::unique_ptr<States> states;
        // By open vertex: the piece's links into it, plus LEAVING for each out of it.
        std::unordered_map<u32, u64> ends;
    };

    void add_leaf(const Leaf& leaf) {
        Piece piece{Problem::outline(leaf), std::make_unique<States>(guard_), {}};
        std::vector<u32>& weights = tables_.leaves.emplace_back();
        for (size_t index = 0; index < leaf.rows(); ++index) {
            const u8* row = leaf.row(index);
            const std::vector<u8> vertices = Rule::of_leaf(leaf, row[0] != 0);
            std::vector<u64> words(words_for(1 + leaf.ties.size() + vertices.size()));
            u8* after_ties = std::copy_n(row + 2, leaf.ties.size(), bytes_of(words.data()) + 1);
            std::copy(vertices.begin(), vertices.end(), after_ties);
            if (leaf.kind == Kind::REQUIRED && row[0] == 0) *bytes_of(words.data()) = REFUSED;
            piece.states->append(words.data(), words.size());
            weights.push_back(leaf.first_weight == NONE ? NONE : leaf.first_weight + row[1]);
        }
        if (leaf.kind == Kind::TWO_WAY)
            piece.ends = {{leaf.tail, 1 + LEAVING}, {leaf.head, 1 + LEAVING}};
        if (leaf.kind == Kind::ONE_WAY) piece.ends = {{leaf.tail, LEAVING}, {leaf.head, 1}};
        if (leaf.kind == Kind::FROM_ROOT) piece.ends = {{leaf.head, 1}};
        if (leaf.kind == Kind::PROBE) piece.ends = {{leaf.head, LEAVING}};
        pieces_.push_back(std::move(piece));
    }

    std::vector<u8> roles(Piece& left, Piece& right, Piece& both) const {
        std::vector<u8> found;
        for (const Open& open : both.outline.open) {
            if (!problem_.is_vertex(open.index)) break;
            const u64 inside = both.ends[open.index] =
                left.ends[open.index] + right.ends[open.index];
            const u64 outside = whole_[open.index] - inside;
            found.push_back((outside % LEAVING ? CAN_ENTER : 0) |
                            (outside / LEAVING ? CAN_LEAVE : 0));
        }
        return found;
    }

    // Fills in the groups, and returns the number of pairs.
    u64 group(const Meeting& meeting, const States& left, const States& right, Join& join) {
        std::vector<u32> in_left;
        std::vector<u32> in_right;
        for (u32 at = 0; at < meeting.right_ties.size(); ++at) {
            const u32 there = Meeting::place_in(meeting.left_ties, meeting.right_ties[at]);
            if (there == meeting.left_ties.size()) continue;
            in_left.push_back(there);
            in_right.push_back(at);
        }
        std::string key(in_left.size(), 0);
        auto key_of = [&](const u8* state, const std::vector<u32>& ties) -> const std::string& {
            for (size_t at = 0; at < ties.size(); ++at)
                key[at] = static_cast<char>(state[1 + ties[at]]);
            return key;
        };
        std::unordered_map<std::string, u32> numbers;
        std::vector<std::vector<u32>> groups;
        u32 number = 0;
        right.each([&](const u8* state) {
            const auto [found, is_new] =
                numbers.try_emplace(key_of(state, in_right), groups.size());
            if (is_new) groups.emplace_back();
            groups[found->second].push_back(number++);
        });
        groups.emplace_back();  // for the left states that agree with none
        join.first_member = {0};
        for (const std::vector<u32>& members : groups) {
            join.members.insert(join.members.end(), members.begin(), members.end());
            join.first_member.push_back(static_cast<u32>(join.members.size()));
        }
        if (in_left.empty()) return u64{left.size()} * right.size();
        u64 pairs = 0;
        charge(join.group_of, left.size());
        left.each([&](const u8* state) {
            guard_.step();
            const auto found = numbers.find(key_of(state, in_left));
            const size_t index = found == numbers.end() ? groups.size() - 1 : found->second;
            join.group_of.push_back(static_cast<u32>(index));
            pairs += groups[index].size();
        });
        return pairs;
    }

    void charge(std::vector<u32>& list, u64 size) {
        guard_.require(size * sizeof(u32));
        guard_.memory_used += size * sizeof(u32);
        list.reserve(size);
    }

    Piece joined(Piece& left, Piece& right, Join& join) {
        Piece both{{}, std::make_unique<States>(guard_), {}};
        problem_.join(left.outline, right.outline, both.outline);
        const Meeting meeting(problem_, left.outline, right.outline, both.outline);
        Rule rule(problem_, meeting, both.outline, roles(left, right, both));
        charge(join.made, group(meeting, *left.states, *right.states, join));
        guard_.require(u64{right.states->size()} * 256);
        std::vector<std::pair<const u8*, typename Rule::Right>> rights;
        right.states->each([&](const u8* state) {
            rights.emplace_back(state, *state < MET
                                           ? rule.read_right(state + 1 + meeting.right_ties.size())
                                           : typename Rule::Right{});
        });
        Numberer numberer(*both.states, join.made, left.states->size(), guard_);
        const size_t head = 1 + meeting.kept_ties.size();
        size_t number = 0;
        left.states->each([&](const u8* state) {
            const u32 group = join.group_of.empty() ? 0 : join.group_of[number++];
            if (*state < MET) rule.read_left(state + 1 + meeting.left_ties.size());
            for (u32 at = join.first_member[group]; at < join.first_member[group + 1]; ++at) {
                const auto& [other, read] = rights[join.members[at]];
                u8* out = numberer.room(head + rule.most_bytes(read));
                for (size_t tie = 1; tie < head; ++tie) {
                    const auto [side, position] = meeting.kept_ties[tie - 1];
                    out[tie] = (side ? other : state)[1 + position];
                }
                size_t written = 0;
                const u8 settled = std::max(*state, *other);
                *out = settled >= MET ? settled
                                      : rule.join(read, *state + *other, out + head, written);
                numberer.add(head + written);
            }
        });
        numberer.flush();
        join.size = both.states->size();
        return both;
    }

    const Problem& problem_;
    Guard& guard_;
    std::vector<u64> whole_;  // by vertex: `ends` of all the leaves
    std::vector<Piece> pieces_;
    Tables tables_;
};

inline Tables tabulate(const Problem& problem, const std::vector<Pair>& plan, bool keep_sides,
                       Guard& guard) {
    return problem.directed ? Joiner<Reach>(problem, guard).run(plan, keep_sides)
                            : Joiner<Partitions>(problem, guard).run(plan, keep_sides);
}

}  // namespace gomdd::frontier
