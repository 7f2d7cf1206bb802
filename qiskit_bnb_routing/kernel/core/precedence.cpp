#include "core/precedence.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace bnb {
namespace {

std::vector<int32_t> numbers_below(int count) {
    std::vector<int32_t> numbers(count);
    std::iota(numbers.begin(), numbers.end(), 0);
    return numbers;
}

}  // namespace

Precedence::Precedence(const Instance& instance)
    : Precedence(instance, numbers_below(instance.num_operations()),
                 numbers_below(instance.num_wires)) {}

Precedence::Precedence(const Instance& instance, std::vector<Op> ops,
                       std::span<const int32_t> wire_numbers)
    : ops_(std::move(ops)) {
    const auto kept = std::ranges::count_if(wire_numbers, [](int wire) { return wire != kNone; });
    begins_.assign(kept + 1, 1);
    begins_[0] = 0;
    for (Op op : ops_) {
        for (int wire : instance.wires_of(op)) {
            if (wire_numbers[wire] != kNone) ++begins_[wire_numbers[wire] + 1];
        }
    }
    std::partial_sum(begins_.begin(), begins_.end(), begins_.begin());
    nodes_.assign(num_slots(), kNone);
    group_begins_ = numbers_below(num_slots());
    places_.reserve(num_slots());
    first_place_.reserve(ops_.size() + 1);

    std::vector<Slot> next_slot = begins_;
    std::vector<int32_t> last_group(kept, kNone);
    for (int node = 0; node < num_nodes(); ++node) {
        first_place_.push_back(size_of(places_));
        const auto wires = instance.wires_of(ops_[node]);
        for (int position = 0; position < size_of(wires); ++position) {
            const int wire = wire_numbers[wires[position]];
            if (wire == kNone) continue;
            const Slot slot = next_slot[wire]++;
            nodes_[slot] = node;
            places_.push_back({wire, slot});
            const int32_t group = instance.group_of(ops_[node], position);
            if (group == std::exchange(last_group[wire], group)) {
                group_begins_[slot] = group_begins_[slot - 1];
                reorders_ = true;
            }
        }
    }
    first_place_.push_back(size_of(places_));

    group_ends_.resize(num_slots());
    for (Slot slot = num_slots() - 1, end = num_slots(); slot >= 0; --slot) {
        group_ends_[slot] = end;
        if (group_begins_[slot] == slot) end = slot;
    }
}

}  // namespace bnb
