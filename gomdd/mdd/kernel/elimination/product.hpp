// One table z from two others, x and y: a sum of products of their entries.
//
// Each entry of z is added up by one thread in a fixed order, so threads never change a result.
#pragma once
#include "program.hpp"
#include "vectors.hpp"
#include "workers.hpp"

namespace gomdd::elimination {

// One place in each of x, y and z.
struct Offsets {
    u32 x = 0, y = 0, z = 0;

    Offsets operator+(Offsets other) const { return {x + other.x, y + other.y, z + other.z}; }
    Offsets operator*(u32 times) const { return {x * times, y * times, z * times}; }
};

struct Loop {
    u32 size;
    Offsets step;
};

// Makes a list of places into that of their combinations with a loop's, which varies slowest.
inline void extend(std::vector<Offsets>& list, Loop loop) {
    const size_t size = list.size();
    list.resize(size * loop.size);
    for (u32 value = 1; value < loop.size; ++value) {
        const Offsets shift = loop.step * value;
        for (size_t at = 0; at < size; ++at) list[value * size + at] = list[at] + shift;
    }
}

// As `extend`, with the terms of a link. `step` is what one more adds on each of the `sides`.
inline void extend(std::vector<Offsets>& list, const Link& link, std::array<u32, 3> sides,
                   Offsets step) {
    const size_t size = list.size();
    size_t end = size * size_t(link.terms());
    list.resize(end);
    link.each_term([&](const std::array<u32, 3>& value) {
        const Offsets shift{value[sides[0]] * step.x, value[sides[1]] * step.y,
                            value[sides[2]] * step.z};
        end -= size;  // from the back, so that the old list is the last to be overwritten
        for (size_t at = 0; at < size; ++at) list[end + at] = list[at] + shift;
    });
}

// Loops inside one another, the first innermost.
class Nest {
public:
    void clear() { loops_.clear(); }
    void add(Loop loop) { loops_.push_back(loop); }

    u64 size() const {
        u64 product = 1;
        for (const Loop& loop : loops_) product *= loop.size;
        return product;
    }

    Offsets at(u64 number) const {
        Offsets found;
        for (auto rest = u32(number), depth = 0U; rest; rest /= loops_[depth++].size)
            found = found + loops_[depth].step * (rest % loops_[depth].size);
        return found;
    }

private:
    std::vector<Loop> loops_;
};

// The loops of one product, seen from the table that is to be computed.
class Product {
public:
    std::array<u32, 3> sides{};  // of x, y and z
    std::vector<Loop> loops;
    const Link *first_link = nullptr, *end_link = nullptr;
    u32 z_size = 0;
    u64 run = 1;  // entries of x that meet the same entry of y and go to different entries of z
    double cost = 0, link_terms = 1;

    // x is whichever operand has the longer run.
    void aim(const Program& program, const Program::Table& table, Side target) {
        const Axis *first = program.axes.data() + table.axes.first,
                   *end = first + table.axes.size();
        const auto run_without = [&](u32 side) {
            u64 product = 1;
            for (const Axis* axis = first; axis != end; ++axis)
                if (!axis->stride[side]) product *= axis->size;
            return product;
        };
        sides = {(target + 1) % 3, (target + 2) % 3, target};
        if (run_without(sides[0]) > run_without(sides[1])) std::swap(sides[0], sides[1]);
        run = run_without(sides[1]);
        loops.clear();
        for (const Axis* axis = first; axis != end; ++axis)
            loops.push_back({axis->size, seen(axis->stride)});
        first_link = program.links.data() + table.links.first;
        end_link = first_link + table.links.size();
        z_size = target == RESULT ? table.size
                                  : program.tables[target == LEFT ? table.left : table.right].size;
        cost = table.cost;
        link_terms = 1;
        for (const Link* link = first_link; link != end_link; ++link) link_terms *= link->terms();
    }

    Offsets seen(const std::array<u32, 3>& by_side) const {
        return {by_side[sides[0]], by_side[sides[1]], by_side[sides[2]]};
    }

    // Small strides inside, so that a cache line is used up before it is left.
    void sort_loops() {
        const auto rank = [](const Loop& loop) {
            const Offsets step = loop.step;
            return std::tuple(std::min({step.x - 1, step.y - 1, step.z - 1}), step.z, step.x);
        };
        std::sort(loops.begin(), loops.end(),
                  [&](const Loop& a, const Loop& b) { return rank(a) < rank(b); });
    }

    // Shares out tasks of equal cost, if there are workers and the product is worth it.
    template <class Job>
    void share(u64 tasks, Workers* workers, const Job& job) const {
        constexpr double BATCH_COST = 5e5;
        if (!workers || cost < 3 * BATCH_COST) return job(0, tasks, 0);
        workers->run(tasks, u64(std::ceil(double(tasks) * BATCH_COST / cost)), NONE, job);
    }
};

// The arithmetic of an entry: a number for each of `LANES` columns.
struct OneColumn {
    static constexpr size_t LANES = 1;
    static constexpr double ZERO = 0, ONE = 1;

    GOMDD_INLINE static void add_term(const double* x, const double* y, double* z) {
        *z += *x * *y;
    }
};

struct SixteenColumns {
    static constexpr size_t LANES = 16;
    static constexpr double ZERO = 0, ONE = 1;

    GOMDD_INLINE static void add_term(const double* x, const double* y, double* z) {
        for (size_t at = 0; at < LANES / 4; ++at) quads(z)[at] += quads(x)[at] * quads(y)[at];
    }
};

// Costs add where probabilities multiply, and the least stands for their sum.
struct LeastCost {
    static constexpr size_t LANES = 1;
    static constexpr double ZERO = std::numeric_limits<double>::infinity(), ONE = 0;

    GOMDD_INLINE static void add_term(const double* x, const double* y, double* z) {
        *z = std::min(*z, *x + *y);
    }
};

// Takes the terms one by one. It suits small tables, and those with no long run.
class TermByTerm {
public:
    template <class Arithmetic>
    void multiply(Product& product, const double* x, const double* y, double* z, Workers* workers) {
        constexpr size_t LANES = Arithmetic::LANES;
        arrange(product, MOST_TERMS);
        std::fill_n(z, LANES * product.z_size, Arithmetic::ZERO);
        const u64 sums = sums_.size();
        product.share(tasks_.size(), workers, [&](u64 first, u64 end, u32 worker) {
            vectorised([&]() GOMDD_INLINE {
                for (u64 task = first; task < end; ++task) {
                    for (u64 sum = 0; sum < sums; ++sum) {
                        if (workers && sum % 1024 == 1023) workers->pulse(worker);
                        const Offsets base = tasks_.at(task) + sums_.at(sum);
                        for (const Offsets& link : links_)
                            add_terms<Arithmetic>(base + link, x, y, z);
                    }
                }
            });
        });
    }

    // The entries of x and y whose costs give this entry of z.
    Offsets cheapest_term(Product& product, const double* x, const double* y, u32 entry) {
        arrange(product, 0);
        Offsets fixed, best;
        for (const Loop& loop : product.loops)
            if (loop.step.z) fixed = fixed + loop.step * (entry / loop.step.z % loop.size);
        double least = LeastCost::ZERO;
        const u64 sums = sums_.size();
        for (const Offsets& link : links_) {
            for (const Offsets& term : terms_) {
                for (u64 sum = 0; fixed.z + link.z + term.z == entry && sum < sums; ++sum) {
                    const Offsets at = fixed + link + term + sums_.at(sum);
                    if (x[at.x] + y[at.y] >= least) continue;
                    least = x[at.x] + y[at.y];
                    best = at;
                }
            }
        }
        return best;
    }

private:
    static constexpr size_t FEW_TERMS = 256, MOST_TERMS = 1024;

    template <class Arithmetic>
    GOMDD_INLINE void add_terms(Offsets base, const double* x, const double* y, double* z) const {
        constexpr size_t LANES = Arithmetic::LANES;
        x += LANES * base.x;
        y += LANES * base.y;
        z += LANES * base.z;
        for (const Offsets& term : terms_)
            Arithmetic::add_term(x + LANES * term.x, y + LANES * term.y, z + LANES * term.z);
    }

    void arrange(Product& product, size_t most_terms) {
        terms_.assign(1, {});
        links_.assign(1, {});
        tasks_.clear();
        sums_.clear();
        for (const Link* link = product.first_link; link != product.end_link; ++link)
            extend(double(terms_.size()) * link->terms() <= FEW_TERMS || terms_.size() == 1
                       ? terms_
                       : links_,
                   *link, product.sides, product.seen(link->stride));
        if (product.cost > JOIN_COST + MOST_TERMS) product.sort_loops();
        for (const Loop& loop : product.loops) {
            if (terms_.size() * loop.size <= most_terms || (terms_.size() == 1 && most_terms))
                extend(terms_, loop);
            else
                (loop.step.z ? tasks_ : sums_).add(loop);
        }
    }

    std::vector<Offsets> terms_,
        links_;          // the inner loops, and the links that are too many for those
    Nest tasks_, sums_;  // the outer loops that move in z, and those that do not
};

}  // namespace gomdd::elimination
