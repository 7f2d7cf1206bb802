#include "beam/rules.hpp"

#include <cmath>
#include <numeric>
#include <utility>

namespace bnb::beam {

Rules::Rules(const Context& context, bool backward, bool timed, float crowding)
    : instance_(context.guide),
      device_(*instance_.device),
      queues_(context.queues(backward)),
      weighted_(context.device),
      timed_(timed),
      plain_(!instance_.layered && queues_.num_wires == queues_.num_qubits),
      swaps_per_charge_(1 / (std::max(instance_.swap_units, 1) * weighted_.typical_price())),
      weights_(queues_.largest_group + 1, 1) {
    for (int size = 2; size < size_of(weights_) && crowding > 0; ++size) {
        weights_[size] = std::pow(static_cast<float>(size), -crowding);
    }
}

State Rules::start(std::span<const Site> layout) {
    State state;
    state.occupants.assign(device_.num_sites(), kVacant);
    state.masks.assign(2 * static_cast<size_t>(queues_.mask_words) * queues_.num_wires, 0);
    state.num_open.assign(queues_.reorders() ? queues_.num_wires : 0, 0);
    if (timed_) state.site_free.assign(device_.num_sites() + 1, 0);
    for (int wire = 0; wire < queues_.num_wires; ++wire) {
        const bool is_qubit = wire < queues_.num_qubits;
        const Site site = is_qubit ? layout[wire] : weighted_.nowhere();
        state.tracks.push_back({kNone, kNone, site});
        state.enter(queues_, wire, queues_.first_slot[wire]);
        if (timed_) state.wire_ready.push_back(queues_.lead_times[queues_.first_slot[wire]]);
        if (is_qubit) state.hash ^= key(wire, site);
        if (site == weighted_.nowhere()) continue;
        state.occupants[site] = static_cast<int16_t>(wire);
        if (queues_.backward) {
            state.charges += queues_.readouts[wire] * instance_.readout_prices[site];
        }
    }
    nodes_run_.clear();
    wake_all();
    run_all_possible(state);
    return state;
}

Effect Rules::swap_effect(const State& state, Arc arc, int merges_with) const {
    const std::array<Site, 2> sites{device_.tail(arc), device_.head(arc)};
    Effect effect;
    Time time = 0;
    if (merges_with == kNone) {
        effect.charge = instance_.swap_charge(arc);
        time = instance_.swap_duration(arc);
    } else {
        const Node& gate = queues_.nodes[merges_with];
        const bool along = queues_.members[gate.first_member].wire == state.occupants[sites[0]];
        const Arc gate_arc = along ? arc : arc ^ 1;
        effect.charge = instance_.gate_charge(gate.op, gate_arc, true) -
                        instance_.gate_charge(gate.op, gate_arc, false);
        time = instance_.gate_duration(gate.op, gate_arc, true) -
               instance_.gate_duration(gate.op, gate_arc, false);
    }
    if (instance_.swap_units > 0) {
        effect.overhead = static_cast<double>(effect.charge) * swaps_per_charge_;
    } else if (merges_with == kNone) {
        effect.overhead = weighted_.hops(weighted_.length(arc));
    } else {
        effect.overhead = static_cast<double>(time) / weighted_.typical_swap_time();
    }
    if (!timed_) return effect;
    const double start = std::max(state.site_free[sites[0]], state.site_free[sites[1]]);
    effect.end = start + static_cast<double>(time);
    for (int side = 0; side < 2; ++side) {
        const Qubit qubit = state.occupants[sites[side]];
        if (qubit == kVacant) continue;
        effect.ready[side] = std::max(state.wire_ready[qubit], start) + static_cast<double>(time);
    }
    return effect;
}

Effect Rules::bridge_effect(const State& state, int gate, Arc in) const {
    const Node& node = queues_.nodes[gate];
    const Site middle = device_.head(in);
    const Arc out = device_.arc(middle, state.tracks[queues_.members_of(node)[1].wire].site);
    const auto time = static_cast<double>(instance_.bridge_duration(node.op, in, out));
    Effect effect;
    effect.charge = instance_.bridge_charge(node.op, in, out);
    effect.overhead = instance_.swap_units > 0 ? overhead_of(node, effect.charge)
                                               : (time - node.time) / weighted_.typical_swap_time();
    if (timed_) effect.end = std::max(start_of(state, node), state.site_free[middle]) + time;
    effect.ready = {effect.end, effect.end};
    return effect;
}

double Rules::overhead_of(const Node& gate, Cost charge) const {
    const double usual = instance_.operations[gate.op].units * weighted_.typical_price();
    return (static_cast<double>(charge) - usual) * swaps_per_charge_;
}

uint64_t Rules::hash_after_swap(const State& state, Arc arc) const {
    const Site tail = device_.tail(arc), head = device_.head(arc);
    const Qubit first = state.occupants[tail], second = state.occupants[head];
    return state.hash ^ key(first, tail) ^ key(first, head) ^ key(second, tail) ^ key(second, head);
}

void Rules::swap(State& state, Arc arc) {
    const std::array<Site, 2> destinations{device_.head(arc), device_.tail(arc)};
    const int gate =
        spare_gate(state, state.occupants[destinations[0]], state.occupants[destinations[1]]);
    const Effect effect = swap_effect(state, arc, gate);
    if (gate != kNone) {
        for (const Member& member : queues_.members_of(queues_.nodes[gate])) {
            state.use_spare(queues_, member);
        }
    }
    state.hash = hash_after_swap(state, arc);
    state.charges += effect.charge;
    state.overhead += effect.overhead;
    std::swap(state.occupants[destinations[0]], state.occupants[destinations[1]]);
    for (int side = 0; side < 2; ++side) {
        const Site site = destinations[side];
        if (timed_) state.site_free[site] = effect.end;
        const Qubit qubit = state.occupants[site];
        if (qubit == kVacant) continue;
        state.tracks[qubit].site = site;
        if (!gates_wait()) state.tracks[qubit].spare_group = kNone;
        if (timed_) state.wire_ready[qubit] = effect.ready[side];
        woken_.push_back(qubit);
    }
    nodes_run_.clear();
    run_all_possible(state);
}

void Rules::bridge(State& state, int gate, Arc in) {
    BNB_ASSERT(awaits(state, gate));
    const Effect effect = bridge_effect(state, gate, in);
    const Site middle = device_.head(in);
    if (timed_) {
        state.site_free[middle] = effect.end;
    }
    if (const Qubit qubit = state.occupants[middle]; qubit != kVacant) {
        if (timed_) state.wire_ready[qubit] = std::max(state.wire_ready[qubit], effect.end);
    }
    const double overhead = state.overhead + effect.overhead;
    nodes_run_.clear();
    run_gate(state, gate, effect.charge, effect.end, false);
    state.overhead = overhead;
    run_all_possible(state);
}

void Rules::place(State& state, Qubit qubit, Site site) {
    BNB_ASSERT(state.occupants[site] == kVacant);
    state.hash = hash_after_placing(state, qubit, site);
    state.tracks[qubit].site = site;
    state.occupants[site] = static_cast<int16_t>(qubit);
    if (timed_) state.wire_ready[qubit] = std::max(state.wire_ready[qubit], state.site_free[site]);
    if (queues_.backward) {
        state.charges += queues_.readouts[qubit] * instance_.readout_prices[site];
        state.overhead +=
            static_cast<float>(queues_.readouts[qubit]) * weighted_.readout_cost(site);
    }
    woken_.push_back(qubit);
    nodes_run_.clear();
    run_all_possible(state);
}

bool Rules::awaits(const State& state, int gate) const {
    const Member& member = queues_.members_of(queues_.nodes[gate])[0];
    return state.tracks[member.wire].group == member.group &&
           state.open(queues_, member.wire).contains(member.slot) &&
           is_due(state, queues_.entries[member.slot]);
}

double Rules::value(const State& state) const {
    Cost charges = state.charges;
    double makespan = 0;
    for (Qubit qubit = 0; qubit < queues_.num_qubits; ++qubit) {
        const Site site = state.tracks[qubit].site;
        if (!queues_.backward && site != weighted_.nowhere()) {
            charges += queues_.readouts[qubit] * instance_.readout_prices[site];
        }
        if (timed_) {
            makespan = std::max(makespan, state.wire_ready[qubit] + queues_.final_times[qubit]);
        }
    }
    return static_cast<double>(charges) + static_cast<double>(instance_.duration_weight) * makespan;
}

void Rules::wake_all() {
    woken_.resize(queues_.num_wires);
    std::iota(woken_.begin(), woken_.end(), 0);
}

void Rules::run_all_possible(State& state) {
    while (!woken_.empty()) {
        const int wire = woken_.back();
        woken_.pop_back();
        const Group group = state.tracks[wire].group;
        state.open(queues_, wire).for_each([&](Slot slot) {
            // A wire that has moved on is woken again, and its bits now mean other slots.
            if (state.tracks[wire].group == group) try_to_run(state, wire, queues_.entries[slot]);
        });
    }
}

inline void Rules::try_to_run(State& state, int wire, const Entry& entry) {
    if (entry.partner == kNone) {
        if (entry.node == kNone) return;
        const Node& node = queues_.nodes[entry.node];
        if (node.is_gate) {
            // This is one of its classical wires, and may have been all that it waited for.
            woken_.push_back(queues_.members_of(node)[0].wire);
        } else if (state.reached(queues_, node)) {
            pass(state, entry.node, start_of(state, node) + node.time, false);
        }
        return;
    }
    Arc arc = weighted_.arc(state.tracks[wire].site, state.tracks[entry.partner].site);
    if (arc == kNone || !is_due(state, entry)) return;
    const Node& gate = queues_.nodes[entry.node];
    if (queues_.members[gate.first_member].wire != wire) arc ^= 1;
    const double end = timed_
                           ? start_of(state, gate) +
                                 static_cast<double>(instance_.gate_duration(gate.op, arc, false))
                           : 0;
    run_gate(state, entry.node, instance_.gate_charge(gate.op, arc, false), end, gate.mergeable);
}

void Rules::run_gate(State& state, int gate, Cost charge, double end, bool stays_spare) {
    const Node& node = queues_.nodes[gate];
    state.charges += charge;
    state.overhead += overhead_of(node, charge);
    ++state.gates_run;
    state.gates_routed += !node.repeats;
    state.progress += weight(node);
    pass(state, gate, end, stays_spare);
    const auto& layers = queues_.layers;
    if (state.gates_run < size_of(layers) && layers[state.gates_run] != node.layer) wake_all();
}

double Rules::start_of(const State& state, const Node& node) const {
    double start = 0;
    if (!timed_) return start;
    for (const Member& member : queues_.members_of(node)) {
        start = std::max(start, state.wire_ready[member.wire]);
    }
    return start;
}

void Rules::pass(State& state, int node, double end, bool stays_spare) {
    state.hash = hash_after_running(state, node);
    nodes_run_.push_back(node);
    for (const Member& member : queues_.members_of(queues_.nodes[node])) {
        if (timed_)
            state.wire_ready[member.wire] = state.site_free[state.tracks[member.wire].site] = end;
        if (!state.tick_off(queues_, member, stays_spare)) continue;
        const Group next = queues_.entries[member.slot].next_group;
        state.enter(queues_, member.wire, next);
        woken_.push_back(member.wire);
        if (timed_) state.wire_ready[member.wire] += queues_.lead_times[next];
    }
}

}  // namespace bnb::beam
