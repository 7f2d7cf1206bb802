// Places the qubits that no gate has tied to a site.
#include <algorithm>
#include <tuple>

#include "core/plan.hpp"

namespace bnb {
namespace {

// The operations of one qubit whose cost depends on its site.
struct Needs {
    Qubit qubit;
    std::vector<Op> timed = {};
    Cost readouts = 0;
};

std::vector<Needs> needs_of_unplaced(const Instance& instance, const std::vector<Site>& layout) {
    // A few are enough to tell a quick site from a slow one.
    constexpr size_t kMostTimed = 16;
    std::vector<Needs> all;
    std::vector<int> index_of(layout.size(), kNone);
    for (Qubit qubit = 0; qubit < size_of(layout); ++qubit) {
        if (layout[qubit] != kUnplaced) continue;
        index_of[qubit] = size_of(all);
        all.push_back({qubit});
    }
    for (Op op = instance.num_operations() - 1; op >= 0 && !all.empty(); --op) {
        const auto qubits = instance.qubits_of(op);
        if (qubits.empty() || index_of[qubits[0]] == kNone) continue;
        Needs& needs = all[index_of[qubits[0]]];
        needs.readouts += instance.operations[op].readout;
        if (instance.operations[op].duration.row != kNone && needs.timed.size() < kMostTimed) {
            needs.timed.push_back(op);
        }
    }
    std::ranges::stable_sort(all, {}, [](const Needs& needs) { return -needs.readouts; });
    return all;
}

}  // namespace

void place_remaining(const Instance& instance, Outline& outline) {
    const int num_sites = instance.device->num_sites();
    std::vector<bool> taken(num_sites, false);
    for (Site site : outline.initial_layout) {
        if (site != kUnplaced) taken[site] = true;
    }
    std::vector<bool> swapped(num_sites, false);
    for (const Step& step : outline.steps) {
        if (step.kind != StepKind::kRun) swapped[step.first] = true;
        if (step.swaps()) swapped[step.second] = true;
    }
    for (const Needs& needs : needs_of_unplaced(instance, outline.initial_layout)) {
        std::tuple<bool, Cost, Time, Site> best{true, kInfinite, kInfinite, kNone};
        for (Site site = 0; site < num_sites; ++site) {
            if (taken[site]) continue;
            Time time = 0;
            for (Op op : needs.timed) time += instance.local_duration(op, site);
            best = std::min(
                best, {swapped[site], needs.readouts * instance.readout_prices[site], time, site});
        }
        outline.initial_layout[needs.qubit] = std::get<3>(best);
        taken[std::get<3>(best)] = true;
    }
}

}  // namespace bnb
