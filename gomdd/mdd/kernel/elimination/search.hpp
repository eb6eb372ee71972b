// Looks for a cheap plan, in instalments, for as long as that is likely to save more than it costs.
//
// Every decision rests on counted work, so the same circuit and memory limit give the same plan.
#pragma once
#include <memory>

#include "attempt.hpp"

namespace gomdd::elimination {

// Ever longer attempts for one group, of which the best is kept.
class GroupSearch {
public:
    GroupSearch(Part part, Guard& guard)
        : part_(std::move(part)),
          guard_(guard),
          started_at_(guard.work),
          best_(std::make_shared<Attempt>(part_, 0, guard)),
          last_(best_),
          last_steps_(guard.work - started_at_) {}

    const Part& part() const { return part_; }
    Attempt& best() const { return *best_; }
    u64 trees_tried() const { return earlier_trees_ + last_->trees_tried; }

    // Returns false, and does nothing, if no more is worth doing.
    bool advance() {
        const u64 before = guard_.work;
        if (last_->advance(std::min(MOST_COST, last_ == best_ ? HUGE_VAL : best_->cost()))) {
            last_steps_ += guard_.work - before;
        } else if (is_worth_another_attempt()) {
            earlier_trees_ = trees_tried();
            last_ = std::make_shared<Attempt>(part_, ++number_, guard_);
            last_steps_ = guard_.work - before;
        } else {
            return false;
        }
        if (last_->cost() < best_->cost()) best_ = last_;
        return true;
    }

private:
    static constexpr u32 MOST_ATTEMPTS = 16;
    static constexpr double RETURN_ON_ATTEMPT = 4;

    bool is_worth_another_attempt() const {
        const double price = SEARCH_STEP_COST * double(last_steps_) +
                             double(Attempt::sweeps_of(number_ + 1)) * last_->sweep_cost();
        const u32 most = best_->cost() <= MOST_COST ? MOST_ATTEMPTS : RECIPES;
        return number_ < most && best_->cost() > price * (number_ ? RETURN_ON_ATTEMPT : 1);
    }

    Part part_;
    Guard& guard_;
    u64 started_at_;
    std::shared_ptr<Attempt> best_, last_;
    u64 last_steps_, earlier_trees_ = 0;
    u32 number_ = 0;
};

// Keeps roots together where that is cheaper than taking each alone, and halves them where not.
class Search {
public:
    Search(Part part, u32 rows, Guard& guard) : guard_(guard), rows_(rows) {
        if (!part.roots.empty()) pending_.push_back(std::move(part));
    }

    double spent() const { return SEARCH_STEP_COST * double(guard_.work); }
    double cost() const { return pending_.empty() ? cost_ : HUGE_VAL; }

    // Returns false, and does nothing, if no more is worth doing.
    bool advance() {
        if (!pending_.empty()) {
            Part part = std::move(pending_.back());
            pending_.pop_back();
            place(std::move(part));
            return true;
        }
        for (; finished_ < searches_.size(); ++finished_) {
            if (!searches_[finished_]->advance()) continue;
            cost_ = 0;
            for (const auto& search : searches_) cost_ += search->best().cost();
            return true;
        }
        return false;
    }

    u64 trees_tried() const {
        u64 sum = 0;
        for (const auto& search : searches_) sum += search->trees_tried();
        return sum;
    }

    Plan finish() {
        Plan plan{{}, rows_};
        for (const auto& search : searches_) plan.groups.push_back(std::move(search->best().group));
        return plan;
    }

private:
    void place(Part part) {
        const double before = spent();
        auto together = std::make_unique<GroupSearch>(std::move(part), guard_);
        if (together->best().cost() > 4 * (spent() - before) && is_better_apart(*together)) {
            for (Part& half : together->part().halves()) pending_.push_back(std::move(half));
            return;
        }
        cost_ += together->best().cost();
        searches_.push_back(std::move(together));
    }

    bool is_better_apart(const GroupSearch& together) {
        const Part& part = together.part();
        const size_t outermost = part.outermost().size();
        if (outermost < 2) return false;
        const double before = spent();
        const double alone = GroupSearch(part.only({part.largest()}), guard_).best().cost();
        return double(outermost) * (alone + spent() - before) < together.best().cost();
    }

    Guard& guard_;
    u32 rows_;
    std::vector<Part> pending_;
    std::vector<std::unique_ptr<GroupSearch>> searches_;
    size_t finished_ = 0;
    double cost_ = 0;
};

}  // namespace gomdd::elimination
