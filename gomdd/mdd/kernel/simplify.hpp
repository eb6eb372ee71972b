// Rewrites that keep a circuit's functions and make its diagrams cheaper to build.
#pragma once
#include <array>
#include <queue>
#include <unordered_map>

#include "circuit.hpp"

namespace gomdd {

// Copies the reachable gates, letting `write_and(writer, index, renamed)` restate each AND.
template <class WriteAnd>
Circuit rewrite(const Circuit& old, const std::vector<u32>& fanout, Guard& guard, WriteAnd&& write_and) {
    CircuitWriter writer(old.variables, old.gates.size());
    std::vector<Wire> written(old.gates.size());
    auto renamed = [&](std::vector<Wire> wires) {
        for (Wire& wire : wires) wire = written[wire >> 1] ^ (wire & 1);
        return wires;
    };
    for (u32 index = 1; index < old.gates.size(); ++index) {
        if (!fanout[index]) continue;
        guard.step();
        const Gate& gate = old.gates[index];
        written[index] = gate.is_leaf()  ? writer.leaf(gate.variable, gate.threshold)
                         : gate.is_and() ? write_and(writer, index, renamed)
                                         : writer.at_least(gate.need, renamed(gate.args));
    }
    writer.circuit.roots = renamed(old.roots);
    return std::move(writer.circuit);
}

// An AND that only one other AND reads becomes part of it.
inline Circuit coalesce(const Circuit& old, Guard& guard) {
    std::vector<u32> fanout = old.fanout();
    std::vector<bool> absorbed(old.gates.size());
    for (u32 index = 1; index < old.gates.size(); ++index)
        if (fanout[index] && old.gates[index].is_and())
            for (Wire arg : old.gates[index].args)
                if (!(arg & 1) && fanout[arg >> 1] == 1 && old.gates[arg >> 1].is_and())
                    absorbed[arg >> 1] = true;
    for (u32 index = 1; index < old.gates.size(); ++index)
        if (absorbed[index]) fanout[index] = 0;
    return rewrite(old, fanout, guard, [&](CircuitWriter& writer, u32 index, auto& renamed) {
        std::vector<Wire> args, pending{index << 1};
        while (!pending.empty()) {
            const Wire wire = pending.back();
            pending.pop_back();
            const auto& inner = old.gates[wire >> 1].args;
            if (wire >> 1 == index || absorbed[wire >> 1]) pending.insert(pending.end(), inner.rbegin(), inner.rend());
            else args.push_back(wire);
        }
        return writer.all(renamed(std::move(args)));
    });
}

// A gate is a module if nothing below it is reached except through it (Dutuit and Rauzy, 1996).
// A leaf counts as one if it is the only test of its variable.
inline std::vector<bool> find_modules(const Circuit& circuit) {
    const size_t size = circuit.gates.size();
    std::vector<u32> first(size), last(size), left(size);
    std::vector<u32> variable_first(circuit.variables), variable_last(circuit.variables);
    std::vector<u32> tests(circuit.variables);
    u32 clock = 0;
    for (Wire root : circuit.roots)
        walk(root >> 1, [&](u32 gate) -> auto& { return circuit.gates[gate].args; },
             [&](u32 gate) {
                 last[gate] = ++clock;
                 const bool is_new = !first[gate];
                 if (is_new) first[gate] = clock;
                 if (!circuit.gates[gate].is_leaf()) return is_new;
                 const u32 variable = circuit.gates[gate].variable;
                 if (is_new && !tests[variable]++) variable_first[variable] = clock;
                 variable_last[variable] = clock;
                 return false;
             },
             [&](u32 gate) { left[gate] = ++clock; });
    std::vector<bool> is_module(size);
    for (u32 index = 1; index < size; ++index) {
        if (!first[index]) continue;
        const Gate& gate = circuit.gates[index];
        if (gate.is_leaf()) {
            is_module[index] = tests[gate.variable] == 1;
            first[index] = variable_first[gate.variable];
            last[index] = variable_last[gate.variable];
            continue;
        }
        u32 earliest = NONE, latest = 0;
        for (Wire arg : gate.args) {
            earliest = std::min(earliest, first[arg >> 1]);
            latest = std::max(latest, last[arg >> 1]);
        }
        is_module[index] = earliest > first[index] && latest < left[index];
        first[index] = std::min(first[index], earliest);
        last[index] = std::max(last[index], latest);
    }
    return is_module;
}

// Independent inputs that occur in exactly the same ANDs become one AND, which is a module.
inline Circuit merge_companions(const Circuit& old, Guard& guard) {
    const std::vector<u32> fanout = old.fanout();
    const std::vector<bool> is_module = find_modules(old);
    // Refine a partition of the wires by each AND that reads them.
    std::vector<u32> group(2 * old.gates.size()), reads(group.size());
    struct Group { u32 size = 0, split_by = 0, split_into = 0; };
    std::vector<Group> groups(1);
    for (u32 index = 1; index < old.gates.size(); ++index) {
        if (!fanout[index] || !old.gates[index].is_and()) continue;
        for (Wire arg : old.gates[index].args) {
            if (groups[group[arg]].split_by != index) {
                groups[group[arg]] = {0, index, u32(groups.size())};
                groups.emplace_back();
            }
            group[arg] = groups[group[arg]].split_into;
            ++reads[arg];
        }
    }
    for (Wire wire = 2; wire < group.size(); ++wire) {
        if (reads[wire] && reads[wire] == fanout[wire >> 1] && is_module[wire >> 1]) ++groups[group[wire]].size;
        else group[wire] = 0;
    }
    return rewrite(old, fanout, guard, [&](CircuitWriter& writer, u32 index, auto& renamed) {
        const std::vector<Wire>& wires = old.gates[index].args;
        std::vector<Wire> args = renamed(wires);
        std::unordered_map<u32, std::vector<Wire>> members;
        for (size_t at = 0; at < wires.size(); ++at)
            if (groups[group[wires[at]]].size > 1) members[group[wires[at]]].push_back(args[at]);
        for (size_t at = 0; at < wires.size(); ++at)
            if (const auto found = members.find(group[wires[at]]); found != members.end())
                args[at] = writer.all(std::exchange(found->second, {}));
        return writer.all(std::move(args));
    });
}

// (a or b) and (a or c) becomes a or (b and c), most common argument first. The two large
// diagrams that both contain a are then never built.
inline Wire factored_and(CircuitWriter& writer, std::vector<Wire> args, bool& changed) {
    const auto& gates = writer.circuit.gates;
    std::vector<std::pair<Wire, u32>> held;  // each wire inside an OR, with that OR's place in `args`
    auto is_or = [&](Wire arg) { return (arg & 1) && gates[arg >> 1].is_and(); };
    if (std::count_if(args.begin(), args.end(), is_or) > 1)
        for (u32 at = 0; at < args.size(); ++at)
            if (is_or(args[at]))
                for (Wire inner : gates[args[at] >> 1].args) held.push_back({inner, at});
    std::sort(held.begin(), held.end());
    std::priority_queue<std::array<u32, 3>> commonest;  // a count, and a range of `held`
    for (u32 first = 0, end = 0; first < held.size(); first = end) {
        while (end < held.size() && held[end].first == held[first].first) ++end;
        if (end - first > 1) commonest.push({end - first, first, end});
    }
    std::vector<bool> used(args.size());
    while (!commonest.empty()) {
        const auto [count, first, end] = commonest.top();
        commonest.pop();
        std::vector<u32> places;
        for (u32 at = first; at < end; ++at)
            if (!used[held[at].second]) places.push_back(held[at].second);
        if (places.size() < count) {
            if (places.size() > 1) commonest.push({u32(places.size()), first, end});
            continue;
        }
        const Wire common = held[first].first;
        std::vector<Wire> rests;
        for (u32 at : places) {
            std::vector<Wire> rest = gates[args[at] >> 1].args;
            rest.erase(std::find(rest.begin(), rest.end(), common));
            rests.push_back(writer.all(std::move(rest)) ^ 1);
            args[at] = 1, used[at] = true;
        }
        args[places[0]] = writer.all({common, writer.all(std::move(rests)) ^ 1}) ^ 1;
        changed = true;
    }
    return writer.all(std::move(args));
}

inline Circuit simplify(Circuit circuit, Guard& guard) {
    // Factoring copies shared gates, and a circuit of very many is too regular to gain from it.
    constexpr u32 ROUNDS = 8, MOST_GROWTH = 3, MOST_WIRES = 60'000;
    circuit = coalesce(circuit, guard);
    const u64 most_wires = std::min<u64>(MOST_GROWTH * circuit.wires(), MOST_WIRES);
    bool changed = true;
    for (u32 round = 0; changed && round < ROUNDS && circuit.wires() < most_wires; ++round) {
        changed = false;
        const Circuit factored = rewrite(circuit, circuit.fanout(), guard, [&](auto& writer, u32 index, auto& renamed) {
            return factored_and(writer, renamed(circuit.gates[index].args), changed);
        });
        if (changed) circuit = coalesce(factored, guard);
    }
    return merge_companions(circuit, guard);
}

}  // namespace gomdd
