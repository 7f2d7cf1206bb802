#include "bounds/counting.hpp"

#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>
#include <vector>

#include "core/extremes.hpp"
#include "core/precedence.hpp"

namespace bnb {
namespace {

using Slot = Precedence::Slot;

// A qubit's wish to have `partner` as a neighbour at some time during one of its groups.
struct Request {
    Qubit partner;
    Slot group;
    Slot next_group = 0;  // In which the same partner is wanted again.
};

// In the order of their groups, with each partner once per group. `next_use` is scratch.
std::vector<Request> requests_of(const Instance& instance, Qubit qubit,
                                 std::vector<Slot>& next_use) {
    const Precedence& order = *instance.order;
    std::vector<Request> requests;
    for (Slot slot = order.end(qubit) - 1; slot >= order.begin(qubit); --slot) {
        const Op op = order.node_at(slot);
        if (instance.operations[op].kind != Kind::kGate) continue;
        const auto qubits = instance.qubits_of(op);
        const Qubit partner = qubits[qubits[0] == qubit ? 1 : 0];
        const Slot group = order.group_begin(slot);
        const Slot next = std::exchange(next_use[partner], group);
        if (next != group) requests.push_back({partner, group, next});
    }
    for (const Request& request : requests) next_use[request.partner] = order.num_slots();
    std::ranges::reverse(requests);
    return requests;
}

// A qubit's neighbours are a cache of `room` partners, which starts full for free. Keeping those
// that are wanted soonest misses least. The partner served last stays, unless a bridge served it.
int64_t fewest_misses(const std::vector<Request>& requests, int room, bool has_bridges) {
    std::vector<Slot> cached;  // When each neighbour is next wanted.
    int64_t misses = 0;
    for (auto request = requests.begin(); request != requests.end();) {
        const Slot group = request->group;
        misses -= static_cast<int64_t>(std::erase(cached, group));
        const int others = size_of(cached);
        for (; request != requests.end() && request->group == group; ++request, ++misses) {
            cached.push_back(request->next_group);
        }
        if (size_of(cached) <= room) continue;
        std::iter_swap(cached.begin(), std::min_element(cached.begin() + others, cached.end()));
        std::sort(cached.begin() + (has_bridges ? 0 : 1), cached.end());
        cached.resize(room);
    }
    return std::max<int64_t>(misses - room, 0);
}

// A wire runs one operation at a time, so those of a group do best in the order of their releases.
class WireClock {
  public:
    // When all groups before `group` can have ended.
    Time open(Slot group) {
        if (std::exchange(group_, group) == group) return free_;
        std::ranges::sort(waiting_);
        for (const auto& [release, duration] : waiting_)
            free_ = std::max(free_, release) + duration;
        waiting_.clear();
        return free_;
    }
    void add(Time release, Time duration) { waiting_.push_back({release, duration}); }

  private:
    Slot group_ = kNone;
    Time free_ = 0;
    std::vector<std::pair<Time, Time>> waiting_;
};

Time least_makespan(const Instance& instance, const Extremes& extremes) {
    const Precedence& order = *instance.order;
    std::vector<WireClock> clocks(instance.num_wires);
    Time makespan = 0;
    for (Op op = 0; op < instance.num_operations(); ++op) {
        Time release = 0;
        for (const auto [wire, slot] : order.places(op)) {
            release = std::max(release, clocks[wire].open(order.group_begin(slot)));
        }
        const Time duration = extremes.least_duration(op);
        for (int wire : instance.wires_of(op)) clocks[wire].add(release, duration);
        makespan = std::max(makespan, release + duration);
    }
    for (WireClock& clock : clocks) makespan = std::max(makespan, clock.open(kNone));
    return makespan;
}

// Each gate can carry one move, as a merged SWAP or as a bridge. All others are plain SWAPs.
Cost least_charges(const Instance& instance, const Extremes& extremes, int64_t moves) {
    const Cost swap_charge = instance.swap_units * extremes.least_edge_price;
    std::vector<Cost> savings;
    Cost charges = moves * swap_charge;
    for (Op op = 0; op < instance.num_operations(); ++op) {
        const Operation& operation = instance.operations[op];
        charges += extremes.least_charge(op);
        const Cost apart = extremes.least_charge(op) + swap_charge;
        Cost carried = apart;
        if (operation.merged_units != kNone) carried = extremes.least_merged_charge(op);
        if (operation.bridgeable) {
            carried = std::min(
                carried, 4 * operation.units * extremes.least_edge_price + instance.bridge_price);
        }
        if (carried < apart) savings.push_back(apart - carried);
    }
    const auto taken = savings.begin() + std::min<int64_t>(moves, size_of(savings));
    std::nth_element(savings.begin(), taken, savings.end(), std::greater{});
    return charges - std::accumulate(savings.begin(), taken, Cost{0});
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
    std::vector<Slot> next_use(instance.num_qubits, instance.order->num_slots());
    int64_t misses = 0;
    for (Qubit qubit = 0; qubit < instance.num_qubits; ++qubit) {
        misses += fewest_misses(requests_of(instance, qubit, next_use), room, instance.has_bridges);
    }
    return (misses + 2 * new_pairs - 1) / (2 * new_pairs);
}

Cost least_value(const Instance& instance, int64_t moves) {
    const Extremes extremes(instance);
    const Time makespan = instance.duration_weight > 0 ? least_makespan(instance, extremes) : 0;
    return instance.duration_weight * makespan + least_charges(instance, extremes, moves);
}

}  // namespace bnb
