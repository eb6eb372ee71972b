// Builds diagrams and searches for a plan of elimination by turns, until one of them has won.
//
// Diagrams win by being finished. Elimination wins when its plan costs little more than has been
// spent already. The turns go by counted work, so the outcome is the same on every run.
#pragma once
#include "../compile.hpp"
#include "search.hpp"

namespace gomdd::elimination {

class Contest {
public:
    enum class Outcome : std::uint8_t { OPEN, DIAGRAMS, ELIMINATION, NEITHER };

    // Each has its own memory, and takes no part if that is 0.
    Guard diagram_guard, search_guard;

    Contest(Circuit circuit, std::vector<u32> states)
        : circuit_(std::move(circuit)),
          states_(std::move(states)),
          first_look_(SEARCH_STEP_COST * double(STEPS_PER_WIRE * wires_in_use(circuit_))) {}

    // Goes on until about this much has been spent in all.
    Outcome run(double most) {
        while (outcome_ == Outcome::OPEN && spent() <= most) {
            if (is_turn_of_diagrams())
                advance_diagrams();
            else if (may_search())
                advance_search();
            else
                outcome_ = cost() <= MOST_COST ? Outcome::ELIMINATION : Outcome::NEITHER;
        }
        return outcome_;
    }

    double spent() const { return diagrams_spent() + (search_ ? search_->spent() : 0); }

    // Of the best plan so far.
    double cost() const { return search_ ? search_->cost() : HUGE_VAL; }

    bool ran_out_of_memory() const { return ran_out_of_memory_; }

    Compiled take_diagrams() {
        if (outcome_ != Outcome::DIAGRAMS || !compiler_) throw std::logic_error("no diagrams");
        return std::exchange(compiler_, nullptr)->finish(true);
    }

    std::pair<Plan, Statistics> take_plan() {
        if (outcome_ != Outcome::ELIMINATION || !search_) throw std::logic_error("no plan");
        const Statistics statistics{search_->total(&GroupSearch::gates), 0,
                                    search_->total(&GroupSearch::trees_tried),
                                    diagram_steps_ + search_guard.work};
        return {std::exchange(search_, nullptr)->finish(), statistics};
    }

private:
    static constexpr double DIAGRAM_STEP_COST = 400;
    // Diagrams also serve sets and drawings, and are quicker to weigh again, so they start first.
    static constexpr double HEAD_START = 3e7, LEAD_OVER_FIRST_LOOK = 2;
    static constexpr double LONG_WORK = 2e9, PROMISING_COST = 0x1p44;

    static u64 wires_in_use(const Circuit& circuit) {
        const std::vector<u32> fanout = circuit.fanout();
        return std::accumulate(fanout.begin(), fanout.end(), u64{0});
    }

    double diagrams_spent() const { return DIAGRAM_STEP_COST * double(diagram_steps_); }
    bool may_search() const { return search_guard.memory_limit > 0 && !is_search_over_; }

    bool is_turn_of_diagrams() {
        if (diagram_guard.memory_limit == 0 || are_diagrams_out_) return false;
        const double due = diagrams_spent() +
                           DIAGRAM_STEP_COST * double(compiler_ ? compiler_->steps_to_start() : 0);
        if (cost() <= 2 * due) {
            drop_diagrams();
            return false;
        }
        if (!may_search()) return true;
        if (!search_) return due < HEAD_START + LEAD_OVER_FIRST_LOOK * first_look_;
        // The longer diagrams have taken, the longer they are likely to go on.
        const double share =
            cost() > PROMISING_COST ? 0.125 : std::clamp(due / LONG_WORK, 0.25, 2.0);
        return search_->spent() > share * due;
    }

    void advance_diagrams() {
        try {
            if (!compiler_)
                compiler_ =
                    std::make_unique<Compiler>(circuit_, states_, std::nullopt, diagram_guard);
            if (compiler_->advance()) outcome_ = Outcome::DIAGRAMS;
            diagram_steps_ = compiler_->statistics().steps;
        } catch (const MemoryFull&) {
            ran_out_of_memory_ = true;
            drop_diagrams();
        }
    }

    void drop_diagrams() {
        are_diagrams_out_ = true;
        compiler_.reset();
    }

    void advance_search() {
        try {
            if (!search_) {
                const std::vector<u32> rows = first_rows(states_);
                search_ =
                    std::make_unique<Search>(whole(circuit_, rows), rows.back(), search_guard);
            }
            is_search_over_ = !search_->advance();
        } catch (const MemoryFull&) {
            ran_out_of_memory_ = is_search_over_ = true;
            search_.reset();
        }
    }

    Circuit circuit_;
    std::vector<u32> states_;
    double first_look_;
    std::unique_ptr<Compiler> compiler_;
    std::unique_ptr<Search> search_;
    u64 diagram_steps_ = 0;
    Outcome outcome_ = Outcome::OPEN;
    bool are_diagrams_out_ = false, is_search_over_ = false, ran_out_of_memory_ = false;
};

}  // namespace gomdd::elimination
