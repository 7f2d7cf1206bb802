// A vector for tables that are read at random. On Linux, large ones get huge pages, since walking
// the page table would otherwise cost as much as the cache miss itself.
#pragma once

#include <cstddef>
#include <new>
#include <vector>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace bnb {

template <class Value>
struct HugePageAllocator {
    using value_type = Value;
    static constexpr size_t kPageBytes = size_t{2} << 20;

    HugePageAllocator() = default;
    template <class Other>
    explicit HugePageAllocator(const HugePageAllocator<Other>&) {}
    bool operator==(const HugePageAllocator&) const = default;

    // Mapping large tables directly also returns them to the system as soon as they are freed.
    Value* allocate(size_t count) {
#ifdef __linux__
        if (const size_t bytes = count * sizeof(Value); bytes >= kPageBytes) {
            void* pages =
                mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
            if (pages == MAP_FAILED) throw std::bad_alloc();
            // A smaller table would waste too much of its last page.
            if (bytes >= 2 * kPageBytes) madvise(pages, bytes, MADV_HUGEPAGE);
            return static_cast<Value*>(pages);
        }
#endif
        return std::allocator<Value>().allocate(count);
    }

    void deallocate(Value* values, size_t count) {
#ifdef __linux__
        if (const size_t bytes = count * sizeof(Value); bytes >= kPageBytes) {
            munmap(values, bytes);
            return;
        }
#endif
        std::allocator<Value>().deallocate(values, count);
    }
};

template <class Value>
using LargeVector = std::vector<Value, HugePageAllocator<Value>>;

}  // namespace bnb
