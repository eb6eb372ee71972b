// From a circuit to finished diagrams of its roots, in instalments.
#pragma once
#include <optional>

#include "forest.hpp"
#include "race.hpp"
#include "simplify.hpp"

namespace gomdd {

struct Compiled {
    std::vector<Diagram> diagrams;  // one for each root, unless they would repeat too much of each other
    std::optional<Forest> forest;
    Order order;  // of the variables that the circuit tests, with modules kept together
    Statistics statistics;

    auto as_tuple() && {
        return std::make_tuple(std::move(diagrams), std::move(forest), std::move(order), statistics.as_tuple());
    }
};

class Compiler {
public:
    Compiler(Circuit circuit, std::vector<u32> states, std::optional<Order> order, bool favours_declared,
             Guard& guard)
        : states_(std::move(states)), rows_(first_rows(states_)), guard_(guard), order_(std::move(order)),
          favours_declared_(favours_declared) {
        if (states_.size() >= MAX_POSITIONS) throw MemoryFull{};
        circuit_ = order_ ? coalesce(circuit, guard_) : simplify(std::move(circuit), guard_);
        negated_ = circuit_.negated_variables();
        result_.statistics.gates = circuit_.gates.size() - 1;
        if (order_) return;
        is_module_ = find_modules(circuit_);
        module_of_.assign(circuit_.gates.size(), NONE);
        local_gate_.assign(circuit_.gates.size(), 0);
        local_variable_.assign(circuit_.variables, NONE);
    }

    // Goes on to the end of the first round that leaves a module unbuilt. Returns whether all are built.
    bool advance() {
        if (order_) return build_whole(*order_), true;
        for (; gate_ < circuit_.gates.size(); ++gate_) {
            if (!is_module_[gate_] || circuit_.gates[gate_].is_leaf()) continue;
            if (!race_) start_module({gate_ << 1});
            if (!advance_module()) return false;
            module_of_[gate_] = u32(modules_.size() - 1);
        }
        result_.statistics.modules = modules_.size();
        if (!race_) start_module(circuit_.roots);
        return advance_module();
    }

    Statistics statistics() const {
        Statistics so_far = result_.statistics;
        if (race_) so_far.steps += race_->steps();
        return so_far;
    }
    u64 steps_to_start() const { return race_ ? race_->steps_to_start() : 0; }

    Compiled finish(bool may_share) {
        constexpr u64 MOST_REPEATED = 2'000'000, FEW_ROOTS = 8;
        const u64 roots = circuit_.roots.size(), each = modules_.back().piece.nodes.size() + circuit_.variables;
        if (may_share && roots > FEW_ROOTS && roots * each > MOST_REPEATED)
            result_.forest = freeze(modules_.back().piece.roots);
        else
            for (Edge root : modules_.back().piece.roots) result_.diagrams.push_back(freeze({root}).all);
        list_order();
        return std::move(result_);
    }

private:
    struct Input {
        u32 variable, module;  // one of them is NONE
    };
    struct Module {
        std::vector<Input> inputs;  // from the top of its order down
        Piece piece;
        u32 first_variable = NONE;
    };

    u32 first_variable(Input input) const {
        return input.module == NONE ? input.variable : modules_[input.module].first_variable;
    }

    void build_whole(const Order& order) {
        Module whole{{}, Race(circuit_, guard_, result_.statistics).run(order)};
        for (u32 variable : order) whole.inputs.push_back({variable, NONE});
        keep(std::move(whole));
    }

    // Copies the gates below `roots` down to the modules already built, and starts a race.
    // A gate or variable belongs to one module only, so the local numbers are never reset.
    void start_module(const std::vector<Wire>& roots) {
        guard_.step();
        Circuit& local = local_ = {};
        std::vector<u32> leaves;
        auto add = [&](u32 index, Gate gate) {
            local_gate_[index] = u32(local.gates.size());
            local.gates.push_back(std::move(gate));
        };
        // A module that turned out constant is folded in, so that finished diagrams are reduced.
        auto constant = [&](u32 index) {
            const Edge root = module_of_[index] == NONE ? NONE : modules_[module_of_[index]].piece.roots[0];
            return root <= ALWAYS ? root : NONE;
        };
        auto wire = [&](Wire old) {
            return (constant(old >> 1) == NONE ? local_gate_[old >> 1] << 1 : constant(old >> 1)) ^ (old & 1);
        };
        for (Wire root : roots) {
            walk(root >> 1, [&](u32 index) -> auto& { return circuit_.gates[index].args; },
                 [&](u32 index) {
                     if (index == 0 || local_gate_[index] || constant(index) != NONE) return false;
                     if (!circuit_.gates[index].is_leaf() && module_of_[index] == NONE) return true;
                     leaves.push_back(index);
                     add(index, {0, {}, 0, circuit_.gates[index].threshold});
                     return false;
                 },
                 [&](u32 index) {
                     Gate gate = circuit_.gates[index];
                     for (Wire& arg : gate.args) arg = wire(arg);
                     add(index, std::move(gate));
                 });
            local.roots.push_back(wire(root));
        }
        std::sort(leaves.begin(), leaves.end());  // numbers the inputs along the flow
        std::vector<Input>& inputs = local_inputs_ = {};
        for (u32 index : leaves) {
            const u32 variable = circuit_.gates[index].variable;
            u32 number = variable == NONE ? NONE : local_variable_[variable];
            if (number == NONE) {
                number = u32(inputs.size());
                inputs.push_back({variable, module_of_[index]});
                if (variable != NONE) local_variable_[variable] = number;
            }
            local.gates[local_gate_[index]].variable = number;
        }
        if (roots.size() == 1) local_gate_[roots[0] >> 1] = 0;  // its readers see it as a leaf
        local.variables = u32(inputs.size());
        Order declared(inputs.size());
        std::iota(declared.begin(), declared.end(), 0);
        std::sort(declared.begin(), declared.end(),
                  [&](u32 a, u32 b) { return first_variable(inputs[a]) < first_variable(inputs[b]); });
        race_.emplace(local, guard_, result_.statistics, std::move(declared), favours_declared_);
    }

    bool advance_module() {
        std::optional<Piece> piece = race_->advance();
        if (!piece) return false;
        race_.reset();
        Module module{{}, std::move(*piece)};
        for (u32 number : module.piece.order) module.inputs.push_back(local_inputs_[number]);
        keep(std::move(module));
        return true;
    }

    void keep(Module module) {
        for (Input input : module.inputs) module.first_variable = std::min(module.first_variable, first_variable(input));
        guard_.memory_used += module.piece.nodes.size() * sizeof(Node);
        modules_.push_back(std::move(module));
    }

    Forest freeze(std::vector<Edge> roots) {
        Freezer freezer(guard_);
        // Nothing reads a module that turned out constant, and so nothing reads those inside it.
        std::vector<u32> part(modules_.size(), NONE);
        part.back() = 0;
        for (size_t index = modules_.size(); index-- > 0;)
            for (const Input& input : modules_[index].inputs)
                if (part[index] != NONE && input.module != NONE) part[input.module] = 0;
        for (size_t index = 0; index < modules_.size(); ++index) {
            if (part[index] == NONE) continue;
            guard_.step();
            const Module& module = modules_[index];
            part[index] = u32(freezer.diagram.parts.size());
            for (const Input& input : module.inputs) {
                const u32 variable = input.variable;
                if (variable == NONE) freezer.attach(part[input.module], freezer.add_slot({NONE, 2, NONE, 0}));
                else freezer.add_slot({variable, states_[variable], rows_[variable], negated_[variable]});
            }
            if (&module == &modules_.back()) freezer.add_part(module.piece.nodes.data(), roots);
            else freezer.add_part(module.piece.nodes.data(), module.piece.roots[0]);
        }
        freezer.diagram.rows = rows_.back();
        guard_.memory_used += freezer.diagram.graph->bytes();
        return {std::move(freezer.diagram), std::move(roots)};
    }

    void list_order() {
        std::vector<Input> pending{{NONE, u32(modules_.size() - 1)}};
        while (!pending.empty()) {
            const Input input = pending.back();
            pending.pop_back();
            if (input.variable != NONE) result_.order.push_back(input.variable);
            else pending.insert(pending.end(), modules_[input.module].inputs.rbegin(), modules_[input.module].inputs.rend());
        }
    }

    std::vector<u32> states_, rows_;
    Guard& guard_;
    std::optional<Order> order_;
    bool favours_declared_;
    Circuit circuit_, local_;  // the whole, and the module that is being built
    std::vector<Input> local_inputs_;
    std::optional<Race> race_;
    u32 gate_ = 1;
    std::vector<bool> is_module_;
    std::vector<std::uint8_t> negated_;
    std::vector<u32> module_of_, local_gate_, local_variable_;
    std::vector<Module> modules_;
    Compiled result_;
};

}  // namespace gomdd
