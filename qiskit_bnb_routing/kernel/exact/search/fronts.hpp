// The Pareto front of labels for each state: an open-addressing table over an arena.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <utility>

#include "exact/search/large_vector.hpp"
#include "exact/search/packing.hpp"

namespace bnb {

inline constexpr Work kWorkPerComparison = 4;

// Aligned so that threads filling different tables share no cache line.
class alignas(64) Fronts {
  public:
    // Empties the table for records of this layout.
    void reset(const Packing& packing);

    // Adds the record under `id` and evicts those it dominates, unless it is dominated itself.
    bool insert(uint32_t hash, const Word* record, Word id);

    // Copies out the record stored under `id`, unless it has been evicted.
    bool fetch(uint32_t hash, Word id, Word* record) const;

    // The front of the state `key`: each label, followed by its id.
    std::span<const Word> entries(uint32_t hash, const Word* key) const;

    void prefetch_slot(uint32_t hash) const { prefetch(&slots_[hash & mask_]); }
    void prefetch_front(uint32_t hash) const {
        const size_t block = slots_[hash & mask_].block;
        for (size_t line = 0; line < 3; ++line) {
            prefetch(&arena_[std::min(block + 8 * line, arena_.size() - 1)]);
        }
    }

    // The labels looked at since the last call.
    int64_t take_comparisons() { return std::exchange(comparisons_, 0); }

    size_t bytes() const { return slots_.size() * sizeof(Slot) + arena_.size() * sizeof(Word); }

  private:
    struct Slot {
        uint32_t hash = 0;
        uint32_t block = 0;  // Into the arena; 0 marks an empty slot.
    };

    // Fixing the label's size at compile time unrolls the comparisons; 0 stands for any size.
    template <int kLabelWords>
    bool insert_label(Slot& slot, const Word* label, Word id);
    Slot& find_or_add(uint32_t hash, const Word* key);
    uint32_t allocate(int size_class);
    void grow_front(Slot& slot);
    void grow_table();

    int key_words_ = 0;
    int label_words_ = 0;
    const Word* guards_ = nullptr;
    LargeVector<Slot> slots_;
    uint32_t mask_ = 0;
    size_t states_ = 0;
    int64_t comparisons_ = 0;
    // A block is a header, the key, and room for 2^size_class entries of a label and an id.
    LargeVector<Word> arena_;
    std::array<uint32_t, 32> spare_blocks_{};  // By size class, linked through their headers.
};

}  // namespace bnb
