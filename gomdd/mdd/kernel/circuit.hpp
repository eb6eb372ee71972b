// Circuits of threshold gates: the kernel's input.
//
// A wire is twice a gate index, plus one if negated; gate 0 is the constant, so wire 0 is false.
// Gates come after their arguments. OR is a negated AND of negations.
#pragma once

#include "store.hpp"

namespace gomdd {

using Wire = u32;

struct Gate {
    u32 need = 0;  // true when at least this many arguments are
    std::vector<Wire> args;
    u32 variable = NONE, threshold = 0;  // a leaf: "state of variable <= threshold"

    bool is_leaf() const { return variable != NONE; }
    bool is_and() const { return !args.empty() && need == args.size(); }
};

struct Circuit {
    std::vector<Gate> gates{Gate{}};
    std::vector<Wire> roots;
    u32 variables = 0;

    u64 wires() const {
        u64 count = 0;
        for (const Gate& gate : gates) count += gate.args.size();
        return count;
    }

    // How often each gate is read by roots and by gates that roots reach.
    std::vector<u32> fanout() const {
        std::vector<u32> count(gates.size());
        for (Wire root : roots) ++count[root >> 1];
        for (size_t index = gates.size(); index-- > 1;)
            if (count[index])
                for (Wire arg : gates[index].args) ++count[arg >> 1];
        return count;
    }

    // For each variable: can a higher state turn a root true, going by the wiring alone?
    std::vector<std::uint8_t> negated_variables() const {
        std::vector<std::uint8_t> signs(2 * gates.size()), negated(variables);
        for (Wire root : roots) signs[root] = 1;
        for (size_t wire = signs.size(); wire-- > 2;) {
            if (!signs[wire]) continue;
            const Gate& gate = gates[wire >> 1];
            for (Wire arg : gate.args) signs[arg ^ (wire & 1)] = 1;
            if (gate.is_leaf() && (wire & 1)) negated[gate.variable] = 1;
        }
        return negated;
    }
};

// Depth-first walk below `start`. `args(gate)` lists the wires to follow, `enter(gate)` is called
// at every arrival and says whether to descend, and `leave(gate)` ends a descent.
template <class Args, class Enter, class Leave>
void walk(u32 start, Args&& args, Enter&& enter, Leave&& leave) {
    if (!enter(start)) return;
    std::vector<std::pair<u32, u32>> stack{{start, 0}};
    while (!stack.empty()) {
        const u32 gate = stack.back().first;
        const std::vector<Wire>& wires = args(gate);
        if (stack.back().second == wires.size()) {
            leave(gate);
            stack.pop_back();
        } else if (const u32 child = wires[stack.back().second++] >> 1; enter(child)) {
            stack.push_back({child, 0});
        }
    }
}

// Writes a circuit with constants folded, repeated arguments dropped and equal gates shared.
class CircuitWriter {
public:
    Circuit circuit;

    CircuitWriter(u32 variables, size_t expected_gates) {
        circuit.variables = variables;
        circuit.gates.reserve(expected_gates);
        rehash(expected_gates);
    }

    Wire leaf(u32 variable, u32 threshold) { return share({0, {}, variable, threshold}); }

    Wire at_least(std::int64_t need, std::vector<Wire> args) {
        need -= std::count(args.begin(), args.end(), 1u);
        args.erase(std::remove_if(args.begin(), args.end(), [](Wire w) { return w < 2; }), args.end());
        if (need <= 0) return 1;
        if (size_t(need) > args.size()) return 0;
        if (size_t(need) == args.size()) return all(std::move(args));
        if (need > 1) return share({u32(need), std::move(args)});
        for (Wire& arg : args) arg ^= 1;
        return all(std::move(args)) ^ 1;
    }

    Wire all(std::vector<Wire> args) {
        seen_.resize(2 * circuit.gates.size());
        ++stamp_;
        size_t kept = 0;
        for (Wire arg : args) {
            if (arg == 0 || seen_[arg ^ 1] == stamp_) return 0;
            if (arg == 1 || seen_[arg] == stamp_) continue;
            seen_[arg] = stamp_;
            args[kept++] = arg;
        }
        args.resize(kept);
        if (kept < 2) return kept ? args[0] : 1;
        return share({u32(kept), std::move(args)});
    }

private:
    Wire share(Gate gate) {
        u64 key = mix(gate.need, u64(gate.variable) << 32 | gate.threshold);
        for (Wire arg : gate.args) key += mix(arg, 1) * (mix(1, arg) >> 29);
        if (2 * circuit.gates.size() > known_.size()) rehash(circuit.gates.size());
        const u32 tag = u32(mix(key, 0) >> 32);
        size_t at = tag & (known_.size() - 1);
        for (; known_[at].gate; at = (at + 1) & (known_.size() - 1))
            if (known_[at].tag == tag && equal(circuit.gates[known_[at].gate], gate)) return known_[at].gate << 1;
        known_[at] = {tag, u32(circuit.gates.size())};
        circuit.gates.push_back(std::move(gate));
        return known_[at].gate << 1;
    }

    void rehash(size_t gates) {
        size_t size = 16;
        while (size < 3 * gates) size *= 2;
        for (const Known& entry : std::exchange(known_, std::vector<Known>(size))) {
            size_t at = entry.tag & (size - 1);
            while (entry.gate && known_[at].gate) at = (at + 1) & (size - 1);
            if (entry.gate) known_[at] = entry;
        }
    }

    static bool equal(Gate a, Gate b) {
        std::sort(a.args.begin(), a.args.end());
        std::sort(b.args.begin(), b.args.end());
        return a.need == b.need && a.variable == b.variable && a.threshold == b.threshold &&
               a.args == b.args;
    }

    struct Known { u32 tag, gate; };
    std::vector<Known> known_;  // an open hash table; gate 0 is the constant, and marks a free slot
    std::vector<u32> seen_;
    u32 stamp_ = 0;
};

// `code` is a run of records: (need, count, wire...) for a gate, (-1, variable, threshold) for a leaf.
inline Circuit decode(const std::vector<std::int32_t>& code, const std::vector<Wire>& roots,
                      u32 variables, Guard& guard) {
    CircuitWriter writer(variables, code.size() / 3);
    std::vector<Wire> written{0};
    auto wire = [&](Wire old) { return written.at(old >> 1) ^ (old & 1); };
    for (size_t at = 0; at < code.size();) {
        guard.step();
        if (code[at] < 0) {
            if (u32(code.at(at + 1)) >= variables) throw std::out_of_range("no such variable");
            written.push_back(writer.leaf(code[at + 1], code.at(at + 2)));
            at += 3;
            continue;
        }
        std::vector<Wire> args(code.at(at + 1));
        for (size_t index = 0; index < args.size(); ++index) args[index] = wire(code.at(at + 2 + index));
        const size_t next = at + 2 + args.size();
        written.push_back(writer.at_least(code[at], std::move(args)));
        at = next;
    }
    for (Wire root : roots) writer.circuit.roots.push_back(wire(root));
    return std::move(writer.circuit);
}

}  // namespace gomdd
