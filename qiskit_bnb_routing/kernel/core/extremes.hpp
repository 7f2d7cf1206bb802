// The least and the most that an operation can cost, over all places on the device.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "core/instance.hpp"

namespace bnb {

class Extremes {
  public:
    explicit Extremes(const Instance& instance)
        : least_swap_duration(least(instance.swap_durations)),
          least_edge_price(least(instance.edge_prices)),
          operations_(instance.operations),
          bridge_price_(instance.bridge_price),
          least_readout_price_(least(instance.readout_prices)),
          least_on_arcs_(by_row(instance.arc_durations, instance.device->num_arcs(), least)),
          least_on_sites_(by_row(instance.site_durations, instance.device->num_sites(), least)),
          most_on_sites_(by_row(instance.site_durations, instance.device->num_sites(), most)) {}

    // A gate may be quicker or cheaper with a SWAP merged in.
    Time least_duration(Op op) const {
        const Operation& operation = operations_[op];
        if (operation.kind != Kind::kGate) return total(operation.duration, least_on_sites_);
        const Time plain = total(operation.duration, least_on_arcs_);
        return operation.merged_units == kNone ? plain : std::min(plain, least_merged_duration(op));
    }
    Cost least_charge(Op op) const {
        const Operation& operation = operations_[op];
        if (operation.kind != Kind::kGate) return operation.readout ? least_readout_price_ : 0;
        const Cost plain = operation.units * least_edge_price;
        return operation.merged_units == kNone ? plain : std::min(plain, least_merged_charge(op));
    }
    Time least_merged_duration(Op op) const {
        return total(operations_[op].merged_duration, least_on_arcs_);
    }
    Cost least_merged_charge(Op op) const {
        return operations_[op].merged_units * least_edge_price;
    }
    Cost least_bridge_charge(Op op) const {
        return 4 * operations_[op].units * least_edge_price + bridge_price_;
    }
    Time most_local_duration(Op op) const {
        return total(operations_[op].duration, most_on_sites_);
    }

    const Time least_swap_duration;
    const Cost least_edge_price;

  private:
    static int64_t least(std::span<const int64_t> values) {
        return values.empty() ? 0 : *std::ranges::min_element(values);
    }
    static int64_t most(std::span<const int64_t> values) {
        return *std::ranges::max_element(values);
    }
    static Time total(const Duration& duration, const std::vector<Time>& rows) {
        return duration.fixed + (duration.row == kNone ? 0 : rows[duration.row]);
    }
    template <class Pick>
    static std::vector<Time> by_row(const std::vector<Time>& table, size_t width, Pick pick) {
        std::vector<Time> picked;
        for (size_t start = 0; start < table.size(); start += width) {
            picked.push_back(pick(std::span(table).subspan(start, width)));
        }
        return picked;
    }

    const std::vector<Operation>& operations_;
    Cost bridge_price_;
    Cost least_readout_price_;
    std::vector<Time> least_on_arcs_;
    std::vector<Time> least_on_sites_;
    std::vector<Time> most_on_sites_;
};

}  // namespace bnb
