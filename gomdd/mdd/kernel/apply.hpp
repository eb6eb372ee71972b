// The memoised recursion of a two-operand rule, run breadth first.
//
// Depth first, nearly all the time goes to waiting for one cache miss after another. Here all the
// requests of a level are known together, so each stage can fetch the memory of the next.
// It also means that no stack grows with the diagram.
//
// A Rule gives: settle(f, g), the result or NONE, which may also normalise its operands;
// node(f), for prefetching; split(level, f, g), the operands of both branches; and
// wanted(level, low, high) and join(level, low, high), the node to look for and the result.
#pragma once
#include <array>

#include "store.hpp"

namespace gomdd {

struct Operands {
    u32 f, g;
};

template <class Rule>
class Apply {
public:
    Apply(Store& store, Rule rule)
        : store_(store), rule_(rule), tasks_(store.guard), batches_(store.guard), seen_(store.guard) {}

    // After Paused, the same call goes on where it stopped.
    u32 operator()(u32 f, u32 g) {
        u32 result = rule_.settle(f, g);
        if (result != NONE || (result = store_.recall(f, g)) != NONE) return result;
        if (!paused_ || tasks_[0].f != f || tasks_[0].g != g) {
            reset();
            request(f, g);
        }
        run();
        return answer(0);
    }

    // For many independent calls: reset(), request() each, run(), and read each answer().
    void reset() {
        for (u32 level : waiting_) queue(level) = {};
        waiting_.clear(), runs_.clear();
        tasks_.resize(0), batches_.resize(0);
        free_batch_ = NONE, paused_ = false;
    }

    void request(u32 f, u32 g) {
        const u32 result = rule_.settle(f, g), index = u32(tasks_.size());
        tasks_.push_back({f, g, {result, 0}});
        if (result == NONE) enqueue({f, g, 2 * index});
    }

    void run() {
        while (!waiting_.empty()) {
            paused_ = true;
            store_.guard.offer_pause();
            paused_ = false;
            std::pop_heap(waiting_.begin(), waiting_.end(), std::greater<>());
            const u32 level = waiting_.back();
            waiting_.pop_back();
            expand(level);
        }
        for (u32 end = u32(tasks_.size()); !runs_.empty(); runs_.pop_back()) {
            reduce(runs_.back().level, runs_.back().first, end);
            end = runs_.back().first;
        }
    }

    u32 answer(u32 index) const { return resolved(tasks_[index].branch[0]); }

private:
    static constexpr u32 BATCH = 64, PENDING = 1u << 31;

    struct Task {
        u32 f, g;       // f is NONE once the result is known from the cache
        u32 branch[2];  // results, or PENDING and a task; in the end branch[0] is the task's result
    };
    struct Request {
        u32 f, g, destination;  // twice a task, plus its branch
    };
    struct Batch {
        Request requests[BATCH];
        u32 next;
    };
    struct Queue {
        u32 first = NONE, last = NONE, size = 0;
    };
    struct Seen {
        u32 f = NONE, g = NONE, task = NONE;
    };
    struct Run {
        u32 level, first;
    };

    u32 resolved(u32 branch) const { return branch & PENDING ? tasks_[branch ^ PENDING].branch[0] : branch; }

    Queue& queue(u32 level) {
        const u32 position = position_of(level), rank = rank_of(level);
        if (rank >= queues_.size()) queues_.resize(rank + 1);
        if (position >= queues_[rank].size()) queues_[rank].resize(position + 1);
        return queues_[rank][position];
    }

    void enqueue(const Request& request) {
        const u32 level = std::min(rule_.node(request.f).level, rule_.node(request.g).level);
        Queue& line = queue(level);
        if (line.size % BATCH == 0) extend(line, level);
        batches_[line.last].requests[line.size++ % BATCH] = request;
    }

    void extend(Queue& line, u32 level) {
        u32 batch = free_batch_;
        if (batch == NONE) batches_.extend(), batch = u32(batches_.size() - 1);
        else free_batch_ = batches_[batch].next;
        if (line.size) {
            batches_[line.last].next = batch;
        } else {
            line.first = batch;
            waiting_.push_back(level);
            std::push_heap(waiting_.begin(), waiting_.end(), std::greater<>());
        }
        line.last = batch;
    }

    void expand(u32 level) {
        const Queue line = std::exchange(queue(level), {});
        if (tasks_.size() + line.size >= PENDING) throw MemoryFull{};
        u32 bits = 1;
        while ((u64{1} << bits) < 2 * u64(line.size)) ++bits;
        seen_.assign(size_t{1} << bits, Seen{});
        runs_.push_back({level, u32(tasks_.size())});
        for (u32 batch = line.first, left = line.size; left;) {
            const u32 count = std::min(left, BATCH), first = u32(tasks_.size());
            merge_requests(batches_[batch].requests, count, bits);
            left -= count;
            const u32 next = std::exchange(batches_[batch].next, free_batch_);
            free_batch_ = std::exchange(batch, next);
            split_tasks(level, first);
            store_.guard.step(tasks_.size() - first);
        }
    }

    // Makes one task of each distinct request.
    void merge_requests(const Request* requests, u32 count, u32 bits) {
        auto home = [&](const Request& request) { return mix(request.g, request.f) >> (64 - bits); };
        for (u32 at = 0; at < count; ++at) {
            prefetch(&seen_[home(requests[at])]);
            prefetch(&tasks_[requests[at].destination >> 1]);
        }
        for (u32 at = 0; at < count; ++at) {
            const auto [f, g, destination] = requests[at];
            size_t slot = home(requests[at]);
            while (seen_[slot].f != NONE && (seen_[slot].f != f || seen_[slot].g != g))
                slot = (slot + 1) & (seen_.size() - 1);
            if (seen_[slot].f == NONE) {
                seen_[slot] = {f, g, u32(tasks_.size())};
                tasks_.push_back({f, g, {0, 0}});
                store_.expect_result(f, g);
                prefetch(&rule_.node(f)), prefetch(&rule_.node(g));
            }
            tasks_[destination >> 1].branch[destination & 1] = seen_[slot].task | PENDING;
        }
    }

    void split_tasks(u32 level, u32 first) {
        Request requests[2 * BATCH];
        u32 count = 0;
        for (u32 index = first; index < tasks_.size(); ++index) {
            Task& task = tasks_[index];
            if ((task.branch[0] = store_.recall(task.f, task.g)) != NONE) {
                task.f = NONE;
                continue;
            }
            const std::array<Operands, 2> branches = rule_.split(level, task.f, task.g);
            for (u32 side : {0, 1}) {
                auto [f, g] = branches[side];
                task.branch[side] = rule_.settle(f, g);
                prefetch(&rule_.node(f)), prefetch(&rule_.node(g));
                requests[count] = {f, g, 2 * index + side};
                count += task.branch[side] == NONE;
            }
        }
        for (u32 at = 0; at < count; ++at) enqueue(requests[at]);
    }

    void reduce(u32 level, u32 first, u32 end) {
        for (; first < end; first += BATCH) {
            if (++batches_reduced_ % 1024 == 0) store_.guard.pulse();
            Task* open[BATCH];
            u32 count = 0;
            for (u32 index = first; index < std::min(end, first + BATCH); ++index) {
                Task& task = tasks_[index];
                open[count] = &task;
                count += task.f != NONE;
                for (u32 branch : task.branch) prefetch(&tasks_[branch & PENDING ? branch ^ PENDING : index]);
            }
            for (u32 at = 0; at < count; ++at) {
                Task& task = *open[at];
                for (u32& branch : task.branch) branch = resolved(branch);
                store_.expect_slot(rule_.wanted(level, task.branch[0], task.branch[1]));
                store_.expect_result(task.f, task.g);
            }
            for (u32 at = 0; at < count; ++at)
                store_.expect_node(rule_.wanted(level, open[at]->branch[0], open[at]->branch[1]));
            for (u32 at = 0; at < count; ++at) {
                Task& task = *open[at];
                task.branch[0] = rule_.join(level, task.branch[0], task.branch[1]);
                store_.remember(task.f, task.g, task.branch[0]);
            }
        }
    }

    Store& store_;
    Rule rule_;
    Buffer<Task> tasks_;
    Buffer<Batch> batches_;
    Buffer<Seen> seen_;
    std::vector<std::vector<Queue>> queues_;  // by rank and position
    std::vector<u32> waiting_;                // a heap of the levels that have requests
    std::vector<Run> runs_;
    u32 free_batch_ = NONE, batches_reduced_ = 0;
    bool paused_ = false;
};

}  // namespace gomdd
