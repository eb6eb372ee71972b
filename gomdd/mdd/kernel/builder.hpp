// Builds a circuit's diagrams under one order, in instalments of work.
#pragma once
#include "manager.hpp"
#include "ordering.hpp"

namespace gomdd {

// Finished diagrams over one order, in the manager's form and with no dead nodes.
struct Piece {
    Order order;
    std::vector<Node> nodes;
    std::vector<Edge> roots;
};

class Builder {
public:
    Builder(const Circuit& circuit, Order variable_order)
        : order(std::move(variable_order)), circuit_(circuit), manager_(guard),
          position_(circuit.variables), readers_(circuit.fanout()), built_(circuit.gates.size()) {
        for (u32 at = 0; at < order.size(); ++at) position_[order[at]] = at;
        manager_.many_way = std::any_of(circuit.gates.begin(), circuit.gates.end(),
                                        [](const Gate& gate) { return gate.threshold > 0; });
    }

    // Goes on from where Paused or MemoryFull last ended it.
    void run() {
        for (; gate_ < circuit_.gates.size(); ++gate_) {
            if (!readers_[gate_]) continue;
            const Gate& gate = circuit_.gates[gate_];
            if (gate.is_leaf()) {
                built_[gate_] = manager_.make(level_at(position_[gate.variable], gate.threshold), ALWAYS, NEVER);
                continue;
            }
            if (row_.empty()) start(gate);
            while (!operands_.empty()) {
                guard.offer_pause();
                collect_if_due();
                if (gate.is_and()) row_[0] = manager_.conjoin(row_[0], operands_.back());
                else count_operand(gate);
                operands_.pop_back();
                ++progress;
            }
            built_[gate_] = row_.back();
            row_.clear();
        }
    }

    bool finished() const { return gate_ == circuit_.gates.size(); }
    size_t size() const { return manager_.nodes.size(); }

    Piece finish() {
        Piece piece{order, {}, {}};
        std::vector<Edge*> roots;
        for (Wire root : circuit_.roots) piece.roots.push_back(edge(root));
        for (Edge& root : piece.roots) roots.push_back(&root);
        manager_.compact(roots);
        guard.require(size() * sizeof(Node));
        piece.nodes.assign(manager_.nodes.begin(), manager_.nodes.end());
        return piece;
    }

    Guard guard;
    Order order;
    u64 progress = 0;  // operands consumed; the same sequence of gates under every order

private:
    static constexpr size_t FIRST_COLLECTION = 1 << 22;

    Edge edge(Wire wire) const { return built_[wire >> 1] ^ (wire & 1); }

    // Operands are consumed from the bottom of the order up, so that each adds to the top.
    void start(const Gate& gate) {
        for (Wire arg : gate.args) {
            operands_.push_back(edge(arg));
            --readers_[arg >> 1];
        }
        std::stable_sort(operands_.begin(), operands_.end(),
                         [&](Edge a, Edge b) { return manager_.level(a) < manager_.level(b); });
        row_.assign(gate.is_and() ? 1 : gate.need + 1, NEVER);
        row_[0] = ALWAYS;
    }

    // row_[j] is "at least j of the operands consumed so far". Only counts that can matter are kept.
    void count_operand(const Gate& gate) {
        const Edge operand = operands_.back();
        const size_t left = operands_.size() - 1, consumed = gate.args.size() - left;
        const size_t least = gate.need > left ? gate.need - left : 1;
        next_row_.clear();
        for (size_t j = least; j <= std::min<size_t>(gate.need, consumed); ++j) {
            guard.step();
            next_row_.push_back(manager_.is_test_above(operand, row_[j - 1], row_[j])
                                    ? manager_.choose(operand, row_[j - 1], row_[j])
                                    : manager_.disjoin(row_[j], manager_.conjoin(operand, row_[j - 1])));
        }
        std::copy(next_row_.begin(), next_row_.end(), row_.begin() + least);
    }

    void collect_if_due() {
        if (size() < collect_at_) return;
        std::vector<Edge*> roots;
        for (size_t index = 1; index < gate_; ++index)
            if (readers_[index]) roots.push_back(&built_[index]);
        for (Edge& operand : operands_) roots.push_back(&operand);
        for (Edge& count : row_) roots.push_back(&count);
        manager_.compact(roots);
        manager_.reindex();
        collect_at_ = std::max(FIRST_COLLECTION, 3 * size());
    }

    const Circuit& circuit_;
    Manager manager_;
    std::vector<u32> position_, readers_;
    std::vector<Edge> built_, operands_, row_, next_row_;
    size_t gate_ = 1, collect_at_ = FIRST_COLLECTION;
};

}  // namespace gomdd
