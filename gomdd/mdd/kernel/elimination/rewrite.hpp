// Rewrites that keep a circuit's roots and take wires out of it, so that fewer indices meet.
#pragma once
#include <iterator>

#include "../simplify.hpp"

namespace gomdd::elimination {

// For each of some owners, a set of wires.
class WireSets {
public:
    WireSets(size_t owners, size_t wires) : words_(wires / 64 + 1), bits_(owners * words_) {}

    bool has(size_t owner, Wire wire) const {
        return (bits_[owner * words_ + wire / 64] >> wire % 64 & 1) != 0;
    }
    void add(size_t owner, Wire wire) { bits_[owner * words_ + wire / 64] |= u64{1} << wire % 64; }
    void copy(size_t owner, size_t from) {
        std::copy_n(&bits_[from * words_], words_, &bits_[owner * words_]);
    }
    void intersect(size_t owner, size_t with) {
        u64* words = &bits_[owner * words_];
        std::transform(words, words + words_, &bits_[with * words_], words, std::bit_and<>());
    }

private:
    size_t words_;
    std::vector<u64> bits_;
};

// If every way from a gate to the roots passes an AND that reads some wire, the gate only matters
// when that wire is true, and need not read it again. Takes time and memory of the square.
inline Circuit drop_known_inputs(const Circuit& old, Guard& guard) {
    const std::vector<u32> fanout = old.fanout();
    const size_t size = old.gates.size(), passed_down = size;
    WireSets known(size + 1, 2 * size);
    std::vector<bool> is_read(size);
    for (const Wire root : old.roots) is_read[root >> 1] = true;
    for (size_t index = size; index-- > 1;) {
        const Gate& gate = old.gates[index];
        if (!fanout[index] || gate.is_leaf()) continue;
        known.copy(passed_down, index);
        for (const Wire arg : gate.args)
            if (gate.is_and()) known.add(passed_down, arg);
        for (const Wire arg : gate.args) {
            if (old.gates[arg >> 1].is_leaf()) continue;
            if (is_read[arg >> 1])
                known.intersect(arg >> 1, passed_down);
            else
                known.copy(arg >> 1, passed_down);
            is_read[arg >> 1] = true;
        }
    }
    return rewrite(old, fanout, guard, [&](CircuitWriter& writer, u32 index, auto& renamed) {
        std::vector<Wire> args = old.gates[index].args;
        for (Wire& arg : args)
            if (known.has(index, arg) || known.has(index, arg ^ 1))
                arg = Wire(known.has(index, arg));
        return writer.all(renamed(std::move(args)));
    });
}

// Inputs that several ANDs have in common become one AND that they all read, largest set first.
// One signal then passes between those gates where each of the inputs did.
class InputSharing {
public:
    InputSharing(const Circuit& old, Guard& guard)
        : circuit_(old), guard_(guard), readers_(2 * old.gates.size()), overlap_(old.gates.size()) {
        const std::vector<u32> fanout = old.fanout();
        for (u32 index = 1; index < old.gates.size(); ++index)
            if (fanout[index] && old.gates[index].is_and()) enter(index);
    }

    // Sets of fewer than `least` inputs are left alone.
    Circuit run(u32 least) {
        const u64 work_limit = guard_.work + WORK_PER_WIRE * circuit_.wires();
        while (!queue_.empty() && guard_.work < work_limit) {
            const auto [hoped, index] = queue_.top();
            queue_.pop();
            const auto [overlap, partner] = best_partner(index);
            if (overlap < least) continue;
            queue_.emplace(overlap, index);
            if (overlap >= hoped) share(index, partner);
        }
        return coalesce(in_order(), guard_);
    }

private:
    static constexpr u64 WORK_PER_WIRE = 1000;
    static constexpr size_t MOST_READERS = 256;  // of a wire through which partners are sought

    std::vector<Wire>& args(u32 index) { return circuit_.gates[index].args; }

    void enter(u32 index) {
        std::sort(args(index).begin(), args(index).end());
        for (const Wire arg : args(index)) readers_[arg].push_back(index);
        queue_.emplace(u32(args(index).size()), index);
    }

    std::pair<u32, u32> best_partner(u32 index) {
        std::pair<u32, u32> best{0, 0};
        size_t visits = 0;
        const auto each_other = [&](const auto& visit) {
            for (const Wire arg : args(index)) {
                if (readers_[arg].size() > MOST_READERS) continue;
                for (const u32 other : readers_[arg])
                    if (other != index) visit(other);
                visits += readers_[arg].size();
            }
        };
        each_other([&](u32 other) {
            if (++overlap_[other] > best.first) best = {overlap_[other], other};
        });
        each_other([&](u32 other) { overlap_[other] = 0; });
        guard_.step(1 + visits / 8);
        return best;
    }

    void share(u32 index, u32 partner) {
        std::vector<Wire> common;
        std::set_intersection(args(index).begin(), args(index).end(), args(partner).begin(),
                              args(partner).end(), std::back_inserter(common));
        const auto shared = u32(circuit_.gates.size());
        const Wire rarest = *std::min_element(common.begin(), common.end(), [&](Wire a, Wire b) {
            return readers_[a].size() < readers_[b].size();
        });
        std::vector<u32> holders;  // ascending, as all readers are
        for (const u32 other : readers_[rarest]) {
            std::vector<Wire>& own = args(other);
            guard_.step(1 + own.size() / 4);
            if (!std::includes(own.begin(), own.end(), common.begin(), common.end())) continue;
            remove_all(own, common);
            own.push_back(shared << 1);
            circuit_.gates[other].need = u32(own.size());
            holders.push_back(other);
        }
        for (const Wire arg : common) remove_all(readers_[arg], holders);
        readers_.push_back(std::move(holders));
        readers_.emplace_back();
        overlap_.push_back(0);
        circuit_.gates.push_back({u32(common.size()), common});
        enter(shared);
    }

    void remove_all(std::vector<u32>& from, const std::vector<u32>& sorted) {
        const auto is_listed = [&](u32 n) {
            return std::binary_search(sorted.begin(), sorted.end(), n);
        };
        guard_.step(from.size() / 4);
        from.erase(std::remove_if(from.begin(), from.end(), is_listed), from.end());
    }

    // The new gates were added after their readers.
    Circuit in_order() {
        CircuitWriter writer(circuit_.variables, circuit_.gates.size());
        std::vector<Wire> written(circuit_.gates.size(), NONE);
        written[0] = 0;
        const auto write = [&](u32 index) {
            Gate& gate = circuit_.gates[index];
            for (Wire& arg : gate.args) arg = written[arg >> 1] ^ (arg & 1);
            written[index] = gate.is_leaf() ? writer.leaf(gate.variable, gate.threshold)
                                            : writer.at_least(gate.need, std::move(gate.args));
        };
        for (u32 start = 1; start < written.size(); ++start)
            walk(
                start, [&](u32 index) -> auto& { return args(index); },
                [&](u32 index) { return written[index] == NONE; }, write);
        for (const Wire root : circuit_.roots)
            writer.circuit.roots.push_back(written[root >> 1] ^ (root & 1));
        return std::move(writer.circuit);
    }

    Circuit circuit_;
    Guard& guard_;
    std::vector<std::vector<u32>> readers_;  // by wire
    std::vector<u32> overlap_;
    std::priority_queue<std::pair<u32, u32>> queue_;  // the most that a gate may share, and it
};

// No one recipe gives the narrowest network for every circuit, so a long search tries each.
constexpr u32 RECIPES = 4;

inline Circuit narrowed(Circuit circuit, u32 recipe, Guard& guard) {
    constexpr size_t MOST_GATES_FOR_SETS = 8000;
    constexpr u32 ROUNDS = 3;
    circuit = recipe & 1 ? simplify(std::move(circuit), guard) : coalesce(circuit, guard);
    for (u32 round = 0; round < ROUNDS && circuit.gates.size() <= MOST_GATES_FOR_SETS; ++round) {
        const u64 wires = circuit.wires();
        circuit = drop_known_inputs(circuit, guard);
        if (circuit.wires() == wires) break;
        circuit = coalesce(circuit, guard);
    }
    return InputSharing(merge_companions(circuit, guard), guard)
        .run(recipe == 1 || recipe == 2 ? 3 : 2);
}

}  // namespace gomdd::elimination
