// How a record holds the progress of each wire.
#pragma once

#include <vector>

#include "exact/partial_routing.hpp"
#include "exact/search/packing.hpp"

namespace bnb {

// Where having done more can never cost more, the tasks left belong in the label, so that a node
// can dominate those behind it. The key then holds only a coarse era, which keeps fronts short.
class ProgressFields {
  public:
    static constexpr int kInKey = 0;

    // Call after the other key fields are added, and before the other label fields.
    void add_to(Packing& packing, const TaskGraph& circuit, int slots_per_era) {
        slots_per_era_ = slots_per_era;
        int slots = 0;
        for (int wire = 0; wire < circuit.num_wires(); ++wire) slots += circuit.length(wire);
        if (slots_per_era != kInKey) era_ = packing.add_key(slots / slots_per_era);
        for (int wire = 0; wire < circuit.num_wires(); ++wire) {
            const int length = circuit.length(wire);
            left_.push_back(slots_per_era == kInKey ? packing.add_key(length)
                                                    : packing.add_label(length));
        }
        if (circuit.reorders) {
            flags_ = packing.add_flag_words(PartialRouting::flag_words(circuit),
                                            slots_per_era == kInKey);
        }
    }

    void pack(const PartialRouting& routing, Word* record) const {
        if (slots_per_era_ != kInKey) era_.put(record, routing.slots_left() / slots_per_era_);
        for (int wire = 0; wire < size_of(left_); ++wire) {
            left_[wire].put(record, routing.stage(wire).tasks_left);
        }
        Word* flags = record + flags_;
        for (Word word : routing.left_flags()) *flags++ = word;
    }

    void unpack(const Word* record, const TaskGraph& circuit, PartialRouting& routing) const {
        const auto head_of = [&](int wire) {
            return circuit.length(wire) - static_cast<int>(left_[wire].get(record));
        };
        routing.restore(head_of, record + flags_);
    }

  private:
    int slots_per_era_ = kInKey;
    Field era_;
    std::vector<Field> left_;
    int flags_ = 0;  // Their first word.
};

}  // namespace bnb
