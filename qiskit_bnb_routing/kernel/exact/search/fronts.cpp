#include "exact/search/fronts.hpp"

#include <algorithm>
#include <limits>
#include <new>
#include <utility>

namespace bnb {
namespace {

constexpr size_t kFirstSlots = 32;

uint32_t entries_in(Word header) { return static_cast<uint32_t>(header); }
int size_class_of(Word header) { return static_cast<int>(header >> 32); }
Word make_header(int size_class, uint32_t entries) {
    return static_cast<Word>(size_class) << 32 | entries;
}

bool same_words(const Word* first, const Word* second, int count) {
    Word difference = 0;
    for (int word = 0; word < count; ++word) difference |= first[word] ^ second[word];
    return difference == 0;
}

}  // namespace

void Fronts::reset(const Packing& packing) {
    key_words_ = packing.key_words();
    label_words_ = packing.label_words();
    guards_ = packing.guards();
    slots_.assign(kFirstSlots, {});
    mask_ = kFirstSlots - 1;
    states_ = 0;
    arena_.assign(1, 0);
    spare_blocks_.fill(0);
}

bool Fronts::insert(uint32_t hash, const Word* record, Word id) {
    Slot& slot = find_or_add(hash, record);
    const Word* label = record + key_words_;
    switch (label_words_) {
        case 1:
            return insert_label<1>(slot, label, id);
        case 2:
            return insert_label<2>(slot, label, id);
        case 3:
            return insert_label<3>(slot, label, id);
        default:
            return insert_label<0>(slot, label, id);
    }
}

template <int kLabelWords>
bool Fronts::insert_label(Slot& slot, const Word* label, Word id) {
    const int words = kLabelWords > 0 ? kLabelWords : label_words_;
    const size_t stride = words + 1;
    Word* entries = &arena_[slot.block] + 1 + key_words_;
    uint32_t count = entries_in(arena_[slot.block]);
    comparisons_ += count;
    // Local copies stay in registers. The newest entries are the likeliest to dominate.
    std::array<Word, kLabelWords> own_label{};
    std::array<Word, kLabelWords> own_guards{};
    std::copy_n(label, kLabelWords, own_label.begin());
    std::copy_n(guards_, kLabelWords, own_guards.begin());
    const Word* rival = kLabelWords > 0 ? own_label.data() : label;
    const Word* guards = kLabelWords > 0 ? own_guards.data() : guards_;
    Word* end = entries + count * stride;
    for (const Word* entry = end; entry != entries;) {
        entry -= stride;
        if (dominates(entry, rival, guards, words)) return false;
    }
    for (Word* entry = end; entry != entries;) {
        entry -= stride;
        if (!dominates(rival, entry, guards, words)) continue;
        end -= stride;
        --count;
        for (size_t word = 0; word < stride; ++word) entry[word] = end[word];
    }
    if (count == 1u << size_class_of(arena_[slot.block])) grow_front(slot);
    Word* block = &arena_[slot.block];
    Word* entry = block + 1 + key_words_ + count * stride;
    std::copy_n(label, words, entry);
    entry[words] = id;
    block[0] = make_header(size_class_of(block[0]), count + 1);
    return true;
}

bool Fronts::fetch(uint32_t hash, Word id, Word* record) const {
    for (uint32_t index = hash & mask_; slots_[index].block != 0; index = (index + 1) & mask_) {
        if (slots_[index].hash != hash) continue;
        const Word* block = &arena_[slots_[index].block];
        const Word* entry = block + 1 + key_words_;
        for (uint32_t left = entries_in(block[0]); left > 0; --left, entry += label_words_ + 1) {
            if (entry[label_words_] != id) continue;
            std::copy_n(block + 1, key_words_, record);
            std::copy_n(entry, label_words_, record + key_words_);
            return true;
        }
    }
    return false;
}

std::span<const Word> Fronts::entries(uint32_t hash, const Word* key) const {
    for (uint32_t index = hash & mask_; slots_[index].block != 0; index = (index + 1) & mask_) {
        const Word* block = &arena_[slots_[index].block];
        if (slots_[index].hash == hash && same_words(block + 1, key, key_words_)) {
            return {block + 1 + key_words_, size_t{entries_in(block[0])} * (label_words_ + 1)};
        }
    }
    return {};
}

Fronts::Slot& Fronts::find_or_add(uint32_t hash, const Word* key) {
    if (2 * states_ >= slots_.size()) grow_table();
    uint32_t index = hash & mask_;
    for (; slots_[index].block != 0; index = (index + 1) & mask_) {
        Slot& slot = slots_[index];
        if (slot.hash == hash && same_words(&arena_[slot.block + 1], key, key_words_)) return slot;
    }
    ++states_;
    const uint32_t block = allocate(0);
    arena_[block] = make_header(0, 0);
    std::copy_n(key, key_words_, &arena_[block + 1]);
    return slots_[index] = {hash, block};
}

uint32_t Fronts::allocate(int size_class) {
    if (uint32_t& spare = spare_blocks_[size_class]; spare != 0) {
        return std::exchange(spare, static_cast<uint32_t>(arena_[spare]));
    }
    const size_t block = arena_.size();
    const size_t end = block + 1 + key_words_ + (size_t(label_words_ + 1) << size_class);
    if (end > std::numeric_limits<uint32_t>::max()) throw std::bad_alloc();
    arena_.resize(end);
    return static_cast<uint32_t>(block);
}

void Fronts::grow_front(Slot& slot) {
    const int size_class = size_class_of(arena_[slot.block]);
    const uint32_t larger = allocate(size_class + 1);
    const size_t used = key_words_ + (size_t(label_words_ + 1) << size_class);
    std::copy_n(&arena_[slot.block + 1], used, &arena_[larger + 1]);
    arena_[larger] = make_header(size_class + 1, 1u << size_class);
    arena_[slot.block] = std::exchange(spare_blocks_[size_class], slot.block);
    slot.block = larger;
}

void Fronts::grow_table() {
    const LargeVector<Slot> old = std::exchange(slots_, LargeVector<Slot>(2 * slots_.size()));
    mask_ = static_cast<uint32_t>(slots_.size() - 1);
    for (const Slot& slot : old) {
        if (slot.block == 0) continue;
        uint32_t index = slot.hash & mask_;
        while (slots_[index].block != 0) index = (index + 1) & mask_;
        slots_[index] = slot;
    }
}

}  // namespace bnb
