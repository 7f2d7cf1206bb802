#include "exact/search/learned_bounds.hpp"

#include <algorithm>
#include <array>

namespace bnb {
namespace {

constexpr Work kWorkToLearn = 90;
constexpr Work kWorkToRecall = 60;
// Records are hashed this many at a time, so that their cache misses overlap.
constexpr size_t kRecordsPerRound = 16;
// The searches themselves need the rest.
constexpr size_t kShareOfMemory = 3;

}  // namespace

void LearnedBounds::learn(const Packing& packing, std::span<Word> records, Cost bound,
                          Monitor& monitor) {
    if (empty()) {
        packing_ = packing;
        fronts_.reset(packing_);
        units_.assign(packing.label_words(), 0);
        for (const Field& field : packing.costs()) {
            units_[field.word - packing.key_words()] |= Word{1} << field.shift;
        }
    }
    BNB_ASSERT(packing.words() == packing_.words() && bound <= horizon_);
    const size_t words = packing_.words();
    while (!records.empty() && monitor.running() &&
           bytes() < monitor.memory_limit() / kShareOfMemory) {
        const size_t count = std::min(kRecordsPerRound, records.size() / words);
        std::array<uint32_t, kRecordsPerRound> hashes;
        for (size_t index = 0; index < count; ++index) {
            hashes[index] = hash_key(&records[index * words], packing_.key_words());
            fronts_.prefetch_slot(hashes[index]);
        }
        for (size_t index = 0; index < count; ++index) fronts_.prefetch_front(hashes[index]);
        for (size_t index = 0; index < count; ++index) {
            Word* label = &records[index * words + packing_.key_words()];
            Word overflow = 0;
            for (size_t word = 0; word < units_.size(); ++word) {
                label[word] += units_[word] * static_cast<Word>(horizon_ - bound);
                overflow |= label[word] & packing_.guards()[word];
            }
            if (overflow == 0) fronts_.insert(hashes[index], &records[index * words], 0);
        }
        records = records.subspan(count * words);
        monitor.charge(static_cast<Work>(count) * kWorkToLearn +
                       kWorkPerComparison * fronts_.take_comparisons());
    }
}

Cost LearnedBounds::recall(uint32_t hash, const Word* record, Cost known,
                           std::vector<Word>& scratch, Work& work) const {
    const int words = packing_.label_words();
    const int key_words = packing_.key_words();
    // An entry improves on `known` only if it dominates the label raised like this.
    const auto raise_label = [&] {
        for (int word = 0; word < words; ++word) {
            scratch[word] =
                record[key_words + word] + units_[word] * static_cast<Word>(horizon_ - known - 1);
        }
    };
    scratch.resize(words);
    raise_label();
    work += kWorkToRecall;
    const std::span<const Word> entries = fronts_.entries(hash, record);
    for (size_t at = 0; at < entries.size() && known < horizon_; at += words + 1) {
        work += kWorkPerComparison;
        if (!dominates(&entries[at], scratch.data(), packing_.guards(), words)) continue;
        Cost lag = 0;
        for (Field field : packing_.costs()) {
            const Cost own = field.get(record);
            field.word -= key_words;
            lag = std::max(lag, field.get(&entries[at]) - own);
        }
        known = std::max(known, horizon_ - lag);
        raise_label();
    }
    return known;
}

}  // namespace bnb
