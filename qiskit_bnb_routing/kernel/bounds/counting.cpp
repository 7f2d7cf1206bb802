#include "bounds/counting.hpp"

#include <algorithm>
#include <vector>

#include "core/extremes.hpp"

namespace bnb {
namespace {

std::vector<std::vector<Qubit>> partners_in_order(const Instance& instance) {
    std::vector<std::vector<Qubit>> partners(instance.num_qubits);
    for (Op op = 0; op < instance.num_operations(); ++op) {
        if (instance.operations[op].kind != Kind::kGate) continue;
        const auto qubits = instance.qubits_of(op);
        partners[qubits[0]].push_back(qubits[1]);
        partners[qubits[1]].push_back(qubits[0]);
    }
    return partners;
}

// A qubit's neighbours are a cache of `room` partners. Evicting the one needed latest misses least.
int64_t fewest_arrivals(const std::vector<Qubit>& partners, int room, std::vector<int>& next_use) {
    const int count = size_of(partners);
    std::vector<int> needed_again(count);
    for (Qubit partner : partners) next_use[partner] = count;
    for (int turn = count - 1; turn >= 0; --turn) {
        needed_again[turn] = next_use[partners[turn]];
        next_use[partners[turn]] = turn;
    }
    std::vector<int> cached;  // When each neighbour is next needed.
    int64_t arrivals = 0;
    for (int turn = 0; turn < count; ++turn) {
        auto place = std::ranges::find(cached, turn);
        if (place == cached.end() && size_of(cached) < room) {
            place = cached.insert(cached.end(), 0);
        } else if (place == cached.end()) {
            ++arrivals;
            place = std::ranges::max_element(cached);
        }
        *place = needed_again[turn];
    }
    return arrivals;
}

}  // namespace

int64_t swaps_by_degrees(const Instance& instance) {
    const Device& device = *instance.device;
    int room = 0;
    int64_t new_pairs = 0;  // The most that one SWAP can make adjacent.
    for (Arc arc = 0; arc < device.num_arcs(); ++arc) {
        room = std::max(room, device.degree(device.tail(arc)));
        new_pairs = std::max<int64_t>(
            new_pairs, device.degree(device.tail(arc)) + device.degree(device.head(arc)) - 2);
    }
    if (new_pairs == 0) return 0;
    std::vector<int> next_use(instance.num_qubits);
    int64_t arrivals = 0;
    for (const std::vector<Qubit>& partners : partners_in_order(instance)) {
        arrivals += fewest_arrivals(partners, room, next_use);
    }
    return (arrivals + 2 * new_pairs - 1) / (2 * new_pairs);
}

Cost least_value(const Instance& instance, int64_t swaps) {
    const Extremes extremes(instance);
    const Cost swap_charge = instance.swap_units * extremes.least_edge_price;
    std::vector<Time> free(instance.num_wires, 0);
    std::vector<Cost> merge_charges;
    Time makespan = 0;
    Cost charges = 0;
    for (Op op = 0; op < instance.num_operations(); ++op) {
        Time end = 0;
        for (int wire : instance.wires_of(op)) end = std::max(end, free[wire]);
        end += extremes.least_duration(op);
        for (int wire : instance.wires_of(op)) free[wire] = end;
        makespan = std::max(makespan, end);
        charges += extremes.least_charge(op);
        if (instance.operations[op].merged_units != kNone) {
            merge_charges.push_back(extremes.least_merged_charge(op) - extremes.least_charge(op));
        }
    }
    std::ranges::sort(merge_charges);
    for (int64_t swap = 0; swap < swaps; ++swap) {
        charges += swap < size_of(merge_charges) ? std::min(merge_charges[swap], swap_charge)
                                                 : swap_charge;
    }
    return instance.duration_weight * makespan + charges;
}

}  // namespace bnb
