// Accounting of work and memory, so that any computation can be paused, stopped or refused.
#pragma once
#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <functional>
#include <limits>
#include <stdexcept>
#include <utility>
#include <vector>
#ifdef __linux__
#include <sys/mman.h>
#endif

namespace gomdd {

using u32 = std::uint32_t;
using u64 = std::uint64_t;
constexpr u32 NONE = std::numeric_limits<u32>::max();
constexpr u64 UNLIMITED = std::numeric_limits<u64>::max();

struct MemoryFull : std::runtime_error {
    MemoryFull() : std::runtime_error("memory limit reached") {}
};
struct Paused {};

// One guard serves one thread at a time. Work is counted in steps and not in seconds,
// so that every decision taken from it is the same on every run.
class Guard {
public:
    u64 memory_limit = UNLIMITED, memory_used = 0;
    u64 work = 0, work_limit = UNLIMITED;
    std::function<void()> poll;  // throws to stop the computation

    void step(u64 amount = 1) {
        const u64 before = std::exchange(work, work + amount);
        if ((before ^ work) >> 10) pulse();
    }
    // Call where the computation can be taken up again later.
    void offer_pause() const {
        if (work >= work_limit) throw Paused{};
    }
    // A chance to stop, in a loop over `index` that is not counted as work.
    void pulse(u64 index = 0) {
        if ((index & 0xffff) == 0 && poll) poll();
    }
    void require(u64 bytes) const {
        if (memory_used + bytes > memory_limit) throw MemoryFull{};
    }
};

// An array of plain values that is charged to a guard and grows in place where it can.
template <class T>
class Buffer {
public:
    explicit Buffer(Guard& guard) : guard_(guard) {}
    Buffer(Guard& guard, size_t size, T value) : guard_(guard) { assign(size, value); }
    Buffer(const Buffer&) = delete;
    ~Buffer() {
        guard_.memory_used -= capacity_ * sizeof(T);
        std::free(data_);
    }

    void reserve(size_t capacity) {
        if (capacity <= capacity_) return;
        const size_t extra = (capacity - capacity_) * sizeof(T);
        guard_.require(extra);
        void* grown = std::realloc(static_cast<void*>(data_), capacity * sizeof(T));
        if (!grown) throw MemoryFull{};
        guard_.memory_used += extra;
        data_ = static_cast<T*>(grown);
        capacity_ = capacity;
        prefer_huge_pages();
    }
    void assign(size_t size, T value) {
        resize(size);
        constexpr size_t STRIDE = 1 << 22;
        for (size_t at = 0; at < size; at += STRIDE) {
            if (at) guard_.pulse();
            std::fill(data_ + at, data_ + std::min(size, at + STRIDE), value);
        }
    }
    // New elements are left uninitialised.
    void resize(size_t size) {
        reserve(size);
        size_ = size;
    }
    void extend() {
        if (size_ == capacity_) reserve(capacity_ + (capacity_ < (1u << 20) ? capacity_ : capacity_ / 4) + 256 / sizeof(T) + 1);
        ++size_;
    }
    void push_back(T value) {
        extend();
        back() = value;
    }
    void swap(Buffer& other) {
        std::swap(data_, other.data_), std::swap(size_, other.size_), std::swap(capacity_, other.capacity_);
    }
    void pop_back() { --size_; }
    size_t size() const { return size_; }
    bool empty() const { return size_ == 0; }
    T& operator[](size_t index) { return data_[index]; }
    const T& operator[](size_t index) const { return data_[index]; }
    T& back() { return data_[size_ - 1]; }
    T* begin() { return data_; }
    T* end() { return data_ + size_; }

private:
    // Access is random, so with small pages most of the time goes to address translation.
    void prefer_huge_pages() {
#ifdef MADV_HUGEPAGE
        const size_t bytes = capacity_ * sizeof(T);
        if (bytes < (2u << 20)) return;
        const auto address = reinterpret_cast<std::uintptr_t>(data_);
        const auto page = address & ~std::uintptr_t{4095};
        madvise(reinterpret_cast<void*>(page), bytes + (address - page), MADV_HUGEPAGE);
#endif
    }

    Guard& guard_;
    T* data_ = nullptr;
    size_t size_ = 0, capacity_ = 0;
};

inline void prefetch([[maybe_unused]] const void* address) {
#ifdef __GNUC__
    __builtin_prefetch(address);
    asm volatile("");  // or GCC drops a function that only prefetches, as having no effect
#endif
}

// A hash whose top bits are good.
inline u64 mix(u64 a, u64 b) {
    const u64 sum = a * 0x9E3779B97F4A7C15ull + b * 0xC2B2AE3D27D4EB4Full;
    return (sum ^ sum >> 32) * 0xD6E8FEB86659FD93ull;
}

}  // namespace gomdd
