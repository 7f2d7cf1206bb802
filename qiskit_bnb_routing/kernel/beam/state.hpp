// A partial routing, as far as its future depends on it.
#pragma once

#include <algorithm>
#include <bit>
#include <vector>

#include "beam/gate_queues.hpp"

namespace bnb::beam {

struct Track {
    Group group;  // The wire's first group with a node that has not run.
    // A gate is *spare* while a SWAP could still merge with it. This group holds those of the wire.
    Group spare_group;
    Site site;  // Qubits only.
};

struct Totals {
    uint64_t hash = 0;  // Of the layout and of what has run.
    int32_t gates_run = 0;
    int32_t gates_routed = 0;  // Leaves out repeats.
    double progress = 0;       // The same, with each gate at its weight.
    Cost charges = 0;
    // The charges, in typical SWAPs, beyond what the same gates would cost on typical edges.
    double overhead = 0;
    float tension = 0;      // See Lookahead.
    int32_t epoch = kNone;  // Names the weights that the tension was counted with.
    int32_t mark = kNone;   // Its last move in the History.
};

// Some of the slots of one group.
class SlotSet {
  public:
    SlotSet(const uint64_t* bits, int words, Group group)
        : bits_(bits), words_(words), group_(group) {}

    // Without words, the set is the group's only slot.
    template <class Visit>
    void for_each(Visit visit) const {
        if (words_ == 0) return visit(group_);
        for (int word = 0; word < words_; ++word) {
            for (uint64_t bits = bits_[word]; bits != 0; bits &= bits - 1) {
                visit(group_ + 64 * word + std::countr_zero(bits));
            }
        }
    }
    bool contains(Slot slot) const {
        return words_ == 0 || (bits_[(slot - group_) / 64] >> (slot - group_) % 64 & 1);
    }

  private:
    const uint64_t* bits_;
    int words_;
    Group group_;
};

struct State : Totals {
    std::vector<Track> tracks;       // Per wire.
    std::vector<int16_t> occupants;  // Per site: a qubit or kVacant.
    // Per wire, the bits of its open slots and then of its spare ones. Empty if nothing commutes.
    std::vector<uint64_t> masks;
    std::vector<int16_t> num_open;  // Per wire; empty likewise.
    // The next two are empty if time is ignored.
    std::vector<double> site_free;   // When a SWAP could start.
    std::vector<double> wire_ready;  // When the next node could, after single-qubit gates.

    size_t bytes() const {
        return sizeof(State) + tracks.size() * sizeof(Track) +
               (occupants.size() + num_open.size()) * sizeof(int16_t) +
               (masks.size() + site_free.size() + wire_ready.size()) * sizeof(double);
    }

    // The slots of the wire's group whose nodes have not run.
    SlotSet open(const GateQueues& queues, int wire) const {
        return {masks.data() + 2 * wire * queues.mask_words, queues.mask_words, tracks[wire].group};
    }
    int count_open(int wire) const { return num_open.empty() ? 1 : num_open[wire]; }
    // Only for a wire that has a `spare_group`.
    SlotSet spare(const GateQueues& queues, int wire) const {
        return {masks.data() + (2 * wire + 1) * queues.mask_words, queues.mask_words,
                tracks[wire].spare_group};
    }

    // Whether all wires of `node` have reached its group.
    bool reached(const GateQueues& queues, const Node& node) const {
        for (const Member& member : queues.members_of(node)) {
            if (tracks[member.wire].group != member.group) return false;
        }
        return true;
    }

    void enter(const GateQueues& queues, int wire, Group group) {
        tracks[wire].group = group;
        if (!queues.reorders()) return;
        int left = num_open[wire] = static_cast<int16_t>(queues.size_of_group(group));
        for (uint64_t* word = mask(queues, 2 * wire); left > 0; left -= 64) {
            *word++ = left >= 64 ? ~uint64_t{0} : (uint64_t{1} << left) - 1;
        }
    }

    // Marks a node as run on one of its wires. Returns whether that ends its group there.
    bool tick_off(const GateQueues& queues, const Member& member, bool stays_spare) {
        Track& track = tracks[member.wire];
        if (!queues.reorders()) {
            track.spare_group = stays_spare ? member.group : kNone;
            return true;
        }
        uint64_t* spare_bits = mask(queues, 2 * member.wire + 1);
        if (track.spare_group != member.group) std::fill_n(spare_bits, queues.mask_words, 0);
        track.spare_group = member.group;
        flip(mask(queues, 2 * member.wire), member);
        if (stays_spare) flip(spare_bits, member);
        return --num_open[member.wire] == 0;
    }

    void use_spare(const GateQueues& queues, const Member& member) {
        if (queues.reorders()) flip(mask(queues, 2 * member.wire + 1), member);
    }

  private:
    uint64_t* mask(const GateQueues& queues, int index) {
        return masks.data() + index * queues.mask_words;
    }
    static void flip(uint64_t* bits, const Member& member) {
        const int bit = member.slot - member.group;
        bits[bit / 64] ^= uint64_t{1} << bit % 64;
    }
};

}  // namespace bnb::beam
