// Nodes as a few machine words: a key that names the state, then a label that ranks the ways to it.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

#include "core/types.hpp"

namespace bnb {

using Word = uint64_t;

inline void prefetch([[maybe_unused]] const void* address) {
#ifdef __GNUC__
    __builtin_prefetch(address);
#endif
}

inline uint32_t hash_key(const Word* key, int words) {
    uint64_t hash = 0;
    for (int word = 0; word < words; ++word) hash = mix(hash + key[word] + 1);
    return static_cast<uint32_t>(hash >> 32);
}

struct Field {
    uint32_t word = 0;
    uint32_t shift = 0;
    Word mask = 0;

    int64_t get(const Word* record) const {
        return static_cast<int64_t>(record[word] >> shift & mask);
    }
    // The field must still be zero.
    void put(Word* record, int64_t value) const {
        BNB_ASSERT(get(record) == 0 && static_cast<Word>(value) <= mask);
        record[word] |= static_cast<Word>(value) << shift;
    }
};

// Lays out a record. Add all key fields first.
class Packing {
  public:
    Field add_key(int64_t largest) {
        const Field field = add(largest, 0);
        key_words_ = words_;
        return field;
    }

    // Each label field has a spare bit above it, so one subtraction compares a word of fields.
    Field add_label(int64_t largest) {
        if (guards_.empty()) used_bits_ = kWordBits;
        const Field field = add(largest, 1);
        guards_.resize(words_ - key_words_);
        guards_.back() |= (field.mask + 1) << field.shift;
        return field;
    }

    // A label field that holds a cost so far, or a time.
    Field add_cost(int64_t largest) { return costs_.emplace_back(add_label(largest)); }

    // Returns the first of `count` whole words whose even bits are flags, in the key or the label.
    int add_flag_words(int count, bool in_key) {
        const int first = words_;
        words_ += count;
        used_bits_ = kWordBits;
        if (in_key) {
            key_words_ = words_;
        } else {
            guards_.resize(words_ - key_words_, kOddBits);
        }
        return first;
    }

    const std::vector<Field>& costs() const { return costs_; }
    int words() const { return words_; }
    int key_words() const { return key_words_; }
    int label_words() const { return words_ - key_words_; }
    const Word* guards() const { return guards_.data(); }

  private:
    static constexpr uint32_t kWordBits = 64;
    static constexpr Word kOddBits = 0xaaaaaaaaaaaaaaaa;

    Field add(int64_t largest, uint32_t spare_bits) {
        const auto bits =
            static_cast<uint32_t>(std::bit_width(static_cast<Word>(std::max<int64_t>(largest, 1))));
        if (used_bits_ + bits + spare_bits > kWordBits) {
            ++words_;
            used_bits_ = 0;
        }
        const Field field{static_cast<uint32_t>(words_ - 1), used_bits_, (Word{1} << bits) - 1};
        used_bits_ += bits + spare_bits;
        return field;
    }

    int words_ = 0;
    int key_words_ = 0;
    uint32_t used_bits_ = kWordBits;
    std::vector<Word> guards_;
    std::vector<Field> costs_;
};

// Whether no field of label `low` exceeds that of `high`.
inline bool dominates(const Word* low, const Word* high, const Word* guards, int words) {
    Word borrowed = 0;
    for (int word = 0; word < words; ++word) {
        borrowed |= ~((high[word] | guards[word]) - low[word]) & guards[word];
    }
    return borrowed == 0;
}

}  // namespace bnb
