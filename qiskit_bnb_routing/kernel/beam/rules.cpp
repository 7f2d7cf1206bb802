#include "beam/rules.hpp"

#include <numeric>
#include <utility>

namespace bnb::beam {

Rules::Rules(const Instance& instance, const Circuit& circuit, const Terrain& terrain, bool timed)
    : instance_(instance),
      device_(*instance.device),
      circuit_(circuit),
      terrain_(terrain),
      timed_(timed),
      plain_(!instance.layered && circuit.num_wires == circuit.num_qubits),
      swaps_per_charge_(1 / (std::max(instance.swap_units, 1) * terrain.typical_price())) {}

State Rules::start(std::span<const Site> layout) {
    State state;
    state.occupants.assign(device_.num_sites(), kNone);
    if (timed_) state.site_free.assign(device_.num_sites() + 1, 0);
    for (int wire = 0; wire < circuit_.num_wires; ++wire) {
        const bool is_qubit = wire < circuit_.num_qubits;
        const Site site = is_qubit ? layout[wire] : terrain_.nowhere();
        state.tracks.push_back({circuit_.first_slot[wire], static_cast<int16_t>(site)});
        if (timed_) state.wire_ready.push_back(circuit_.lead_times[circuit_.first_slot[wire]]);
        if (is_qubit) state.hash ^= key(wire, site);
        if (site == terrain_.nowhere()) continue;
        state.occupants[site] = static_cast<int16_t>(wire);
        if (circuit_.backward) {
            state.charges += circuit_.readouts[wire] * instance_.readout_prices[site];
        }
    }
    wake_all();
    run_all_possible(state);
    return state;
}

Effect Rules::effect(const State& state, Arc arc) const {
    const std::array<Site, 2> sites{device_.tail(arc), device_.head(arc)};
    const std::array<Qubit, 2> qubits{state.occupants[sites[0]], state.occupants[sites[1]]};
    Effect effect;
    if (qubits[0] != kNone && qubits[1] != kNone && state.tracks[qubits[0]].mate == qubits[1] &&
        state.tracks[qubits[1]].mate == qubits[0]) {
        const Node& gate = circuit_.nodes[circuit_.entries[state.tracks[qubits[0]].next - 1].node];
        const Arc gate_arc = circuit_.members[gate.first_member].wire == qubits[0] ? arc : arc ^ 1;
        effect.merges_with = gate.op;
        effect.charge = instance_.gate_charge(gate.op, gate_arc, true) -
                        instance_.gate_charge(gate.op, gate_arc, false);
        effect.overhead = static_cast<double>(effect.charge) * swaps_per_charge_;
        const Operation& operation = instance_.operations[gate.op];
        effect.stride = std::clamp(operation.merged_units - operation.units, 1, kLongestStride);
        if (!timed_) return effect;
        const auto longer = static_cast<double>(instance_.gate_duration(gate.op, gate_arc, true) -
                                                instance_.gate_duration(gate.op, gate_arc, false));
        effect.end = state.site_free[sites[0]] + longer;
        effect.ready = {state.wire_ready[qubits[0]] + longer, state.wire_ready[qubits[1]] + longer};
        if (instance_.swap_units == 0) effect.overhead = longer / terrain_.typical_swap_time();
        return effect;
    }
    effect.stride = full_stride();
    effect.charge = instance_.swap_charge(arc);
    effect.overhead = instance_.swap_units == 0
                          ? terrain_.length(arc)
                          : static_cast<double>(effect.charge) * swaps_per_charge_;
    if (!timed_) return effect;
    const double start = std::max(state.site_free[sites[0]], state.site_free[sites[1]]);
    const auto time = static_cast<double>(instance_.swap_duration(arc));
    effect.end = start + time;
    for (int side = 0; side < 2; ++side) {
        if (qubits[side] == kNone) continue;
        effect.ready[side] = std::max(state.wire_ready[qubits[side]], start) + time;
    }
    return effect;
}

uint64_t Rules::hash_after_swap(const State& state, Arc arc) const {
    const Site tail = device_.tail(arc), head = device_.head(arc);
    const Qubit first = state.occupants[tail], second = state.occupants[head];
    return state.hash ^ key(first, tail) ^ key(first, head) ^ key(second, tail) ^ key(second, head);
}

void Rules::swap(State& state, Arc arc) {
    const Effect change = effect(state, arc);
    state.hash = hash_after_swap(state, arc);
    state.charges += change.charge;
    state.overhead += change.overhead;
    const std::array<Site, 2> destinations{device_.head(arc), device_.tail(arc)};
    std::swap(state.occupants[destinations[0]], state.occupants[destinations[1]]);
    for (int side = 0; side < 2; ++side) {
        const Site site = destinations[side];
        if (timed_) state.site_free[site] = change.end;
        const Qubit qubit = state.occupants[site];
        if (qubit == kNone) continue;
        state.tracks[qubit].site = static_cast<int16_t>(site);
        state.tracks[qubit].mate = kNone;
        if (timed_) state.wire_ready[qubit] = change.ready[side];
        wake(state, qubit);
    }
    run_all_possible(state);
}

void Rules::place(State& state, Qubit qubit, Site site) {
    state.hash = hash_after_placing(state, qubit, site);
    state.tracks[qubit].site = static_cast<int16_t>(site);
    state.occupants[site] = static_cast<int16_t>(qubit);
    if (timed_) state.wire_ready[qubit] = std::max(state.wire_ready[qubit], state.site_free[site]);
    if (circuit_.backward) {
        state.charges += circuit_.readouts[qubit] * instance_.readout_prices[site];
        state.overhead +=
            static_cast<float>(circuit_.readouts[qubit]) * terrain_.readout_cost(site);
    }
    wake(state, qubit);
    run_all_possible(state);
}

double Rules::value(const State& state) const {
    Cost charges = state.charges;
    double makespan = 0;
    for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
        const Site site = state.tracks[qubit].site;
        if (!circuit_.backward && site != terrain_.nowhere()) {
            charges += circuit_.readouts[qubit] * instance_.readout_prices[site];
        }
        if (timed_) {
            makespan = std::max(makespan, state.wire_ready[qubit] + circuit_.final_times[qubit]);
        }
    }
    return static_cast<double>(charges) + static_cast<double>(instance_.duration_weight) * makespan;
}

void Rules::wake(const State& state, Qubit qubit) {
    if (due_partner(state, qubit) != kNone) woken_.push_back(qubit);
}

void Rules::wake_all() {
    woken_.resize(circuit_.num_wires);
    std::iota(woken_.begin(), woken_.end(), 0);
}

void Rules::run_all_possible(State& state) {
    nodes_run_.clear();
    while (!woken_.empty()) {
        const int index = circuit_.entries[state.tracks[woken_.back()].next].node;
        woken_.pop_back();
        if (index == kNone) continue;
        const Node& node = circuit_.nodes[index];
        if (!node.is_gate) {
            if (!state.reached(circuit_, node)) continue;
            pass(state, node, node.time);
        } else {
            if (!is_due(state, node)) continue;
            const auto members = circuit_.members_of(node);
            const Arc arc = terrain_.arc(state.tracks[members[0].wire].site,
                                         state.tracks[members[1].wire].site);
            if (arc == kNone) continue;
            run_gate(state, node, arc);
        }
        nodes_run_.push_back(index);
    }
}

void Rules::run_gate(State& state, const Node& gate, Arc arc) {
    const Operation& operation = instance_.operations[gate.op];
    const Cost charge = instance_.gate_charge(gate.op, arc, false);
    state.charges += charge;
    state.overhead += (static_cast<double>(charge) - operation.units * terrain_.typical_price()) *
                      swaps_per_charge_;
    ++state.gates_run;
    state.gates_routed += !gate.repeats;
    pass(state, gate,
         timed_ ? static_cast<double>(instance_.gate_duration(gate.op, arc, false)) : 0);
    if (operation.merged_units != kNone) {
        const auto members = circuit_.members_of(gate);
        state.tracks[members[0].wire].mate = static_cast<int16_t>(members[1].wire);
        state.tracks[members[1].wire].mate = static_cast<int16_t>(members[0].wire);
    }
    const auto& layers = circuit_.layers;
    if (state.gates_run < size_of(layers) && layers[state.gates_run] != gate.layer) wake_all();
}

void Rules::pass(State& state, const Node& node, double time) {
    const auto members = circuit_.members_of(node);
    double end = 0;
    for (const auto [wire, slot] : members) {
        state.tracks[wire].next = slot + 1;
        state.tracks[wire].mate = kNone;
        woken_.push_back(wire);
        if (timed_) end = std::max(end, state.wire_ready[wire] + time);
    }
    state.hash ^= mix(~static_cast<uint64_t>(node.op));
    if (!timed_) return;
    for (const auto [wire, slot] : members) {
        state.site_free[state.tracks[wire].site] = end;
        state.wire_ready[wire] = end + circuit_.lead_times[slot + 1];
    }
}

}  // namespace bnb::beam
