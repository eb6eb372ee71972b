// A large product, as a sparse matrix made from y times rows of x, a tile of columns at a time.
//
// y is the smaller table. Gates are deterministic, so many of its entries are 0, and cost nothing.
#pragma once
#include "product.hpp"

namespace gomdd::elimination {

class TileByTile {
public:
    static bool suits(const Product& product) {
        return product.run >= NARROW &&
               product.cost > JOIN_COST + LEAST_COST + SORTING_COST * product.link_terms;
    }

    void multiply(Product& product, const double* x, const double* y, double* z, Workers* workers) {
        arrange(product);
        scratch_.resize(workers ? workers->count() : 1);
        const u64 sums = sums_.size();
        product.share(tasks_.size(), workers, [&](u64 first, u64 end, u32 worker) {
            Scratch& scratch = scratch_[worker];
            scratch.tile.resize(std::max(scratch.tile.size(), WIDE * x_rows_.size()));
            u32 matrix_of = NONE;
            for (u64 task = first; task < end; ++task) {
                for (u64 sum = 0; sum < sums; ++sum) {
                    if (workers && sum) workers->pulse(worker);
                    const Offsets base = tasks_.at(task) + sums_.at(sum);
                    if (std::exchange(matrix_of, base.y) != base.y)
                        make_matrix(y + base.y, scratch);
                    vectorised([&]() GOMDD_INLINE {
                        if (columns_.size() >= WIDE)
                            apply<WIDE>(x + base.x, z + base.z, sum > 0, scratch);
                        else
                            apply<NARROW>(x + base.x, z + base.z, sum > 0, scratch);
                    });
                }
            }
        });
    }

private:
    static constexpr size_t WIDE = 32, NARROW = 4;  // columns of a tile
    static constexpr size_t MOST_COLUMNS = 1024, MOST_X_ROWS = 96, MOST_Z_ROWS = 256;
    static constexpr double LEAST_COST = 4000, SORTING_COST = 32;

    struct Coefficient {
        double value;
        size_t x_row;
    };
    struct alignas(64) Scratch {
        std::vector<Coefficient> coefficients;
        std::vector<size_t> ends;  // of each row of z
        std::vector<double> tile;
    };

    void arrange(Product& product) {
        for (auto* list : {&links_, &x_rows_, &z_rows_, &summed_, &added_, &columns_})
            list->assign(1, {});
        tasks_.clear();
        sums_.clear();
        for (const Link* link = product.first_link; link != product.end_link; ++link) {
            const Offsets size = product.seen(link->size), step = product.seen(link->stride);
            extend(links_, *link, product.sides,
                   {u32(x_rows_.size()), step.y, u32(z_rows_.size())});
            extend(x_rows_, {size.x, step});
            extend(z_rows_, {size.z, step});
        }
        std::sort(links_.begin(), links_.end(), [](Offsets a, Offsets b) {
            return std::tie(a.z, a.x, a.y) < std::tie(b.z, b.x, b.y);
        });
        product.sort_loops();
        for (const Loop& loop : product.loops) {
            const Offsets step = loop.step;
            if (!step.y &&
                (columns_.size() < NARROW || columns_.size() * loop.size <= MOST_COLUMNS)) {
                extend(columns_, loop);
            } else if (!step.z && x_rows_.size() * loop.size <= MOST_X_ROWS) {
                extend(x_rows_, loop);
                extend(summed_, loop);
            } else if (!step.x && z_rows_.size() * loop.size <= MOST_Z_ROWS) {
                extend(z_rows_, loop);
                extend(added_, loop);
            } else {
                (step.z ? tasks_ : sums_).add(loop);
            }
        }
        x_in_quads_ = comes_in_quads(&Offsets::x);
        z_in_quads_ = comes_in_quads(&Offsets::z);
    }

    bool comes_in_quads(u32 Offsets::* table) const {
        for (size_t at = 0; at < columns_.size(); ++at)
            if (columns_[at].*table != columns_[at - at % 4].*table + at % 4) return false;
        return columns_.size() % 4 == 0;
    }

    // Terms of the links that join the same two rows are added first.
    void make_matrix(const double* y, Scratch& scratch) const {
        const size_t link_rows = x_rows_.size() / summed_.size();
        const size_t most = links_.size() * summed_.size() * added_.size();
        scratch.coefficients.resize(std::max(scratch.coefficients.size(), most + 1));
        scratch.ends.assign(z_rows_.size(), 0);
        Coefficient* const coefficients = scratch.coefficients.data();
        size_t count = 0, first_row = 0;
        for (const Offsets& added : added_) {
            for (size_t first = 0, end = 0; first < links_.size(); first = end) {
                const Offsets link = links_[first];
                end = first + 1;
                while (end < links_.size() && links_[end].z == link.z && links_[end].x == link.x)
                    ++end;
                for (size_t row = 0; row < summed_.size(); ++row) {
                    const double* from = y + added.y + summed_[row].y;
                    double value = from[link.y];
                    for (size_t at = first + 1; at < end; ++at) value += from[links_[at].y];
                    coefficients[count] = {value, row * link_rows + link.x};
                    count += size_t(value != 0);
                }
                scratch.ends[first_row + link.z] = count;
            }
            first_row += z_rows_.size() / added_.size();
        }
    }

    template <size_t WIDTH>
    GOMDD_INLINE void apply(const double* x, double* z, bool adding, Scratch& scratch) const {
        double* const tile = scratch.tile.data();
        const Coefficient* const coefficients = scratch.coefficients.data();
        for (size_t first = 0; first < columns_.size(); first += WIDTH) {
            const Offsets* columns = columns_.data() + first;
            const size_t width = std::min(WIDTH, columns_.size() - first);
            for (size_t row = 0; row < x_rows_.size(); ++row)
                gather<WIDTH>(x + x_rows_[row].x, columns, width, tile + row * WIDTH);
            for (size_t row = 0, at = 0; row < z_rows_.size(); ++row) {
                Quad sums[WIDTH / 4] = {};  // an std::array would lose the type's attributes
                for (const size_t end = scratch.ends[row]; at < end; ++at) {
                    const Quad* from = quads(tile + coefficients[at].x_row * WIDTH);
                    for (size_t quad = 0; quad < WIDTH / 4; ++quad)
                        sums[quad] += from[quad] * coefficients[at].value;
                }
                scatter<WIDTH>(sums, columns, width, z + z_rows_[row].z, adding);
            }
        }
    }

    template <size_t WIDTH>
    GOMDD_INLINE void gather(const double* x, const Offsets* columns, size_t width,
                             double* row) const {
        if (x_in_quads_ && width == WIDTH) {
            for (size_t at = 0; at < WIDTH; at += 4) *quads(row + at) = *quads(x + columns[at].x);
        } else {
            for (size_t at = 0; at < width; ++at) row[at] = x[columns[at].x];
        }
    }

    template <size_t WIDTH>
    GOMDD_INLINE void scatter(const Quad* sums, const Offsets* columns, size_t width, double* z,
                              bool adding) const {
        if (z_in_quads_ && width == WIDTH) {
            for (size_t at = 0; at < WIDTH; at += 4) {
                Quad sum = sums[at / 4];
                if (adding) sum += *quads(z + columns[at].z);
                *quads(z + columns[at].z) = sum;
            }
            return;
        }
        std::array<double, WIDTH> row;
        for (size_t at = 0; at < WIDTH; at += 4) *quads(&row[at]) = sums[at / 4];
        if (adding)
            for (size_t at = 0; at < width; ++at) z[columns[at].z] += row[at];
        else
            for (size_t at = 0; at < width; ++at) z[columns[at].z] = row[at];
    }

    std::vector<Offsets> links_;            // a row of x, a place in y, and a row of z
    std::vector<Offsets> x_rows_, z_rows_;  // the links' values vary fastest
    std::vector<Offsets> summed_, added_;   // the loops of y that x has, and those that z has
    std::vector<Offsets> columns_;
    Nest tasks_, sums_;
    bool x_in_quads_ = false, z_in_quads_ = false;
    std::vector<Scratch> scratch_;
};

}  // namespace gomdd::elimination
