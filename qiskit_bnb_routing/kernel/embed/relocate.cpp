#include "embed/relocate.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

namespace bnb {
namespace {

int count_names(const Outline& outline) {
    Site last = kNone;
    for (Site site : outline.initial_layout) last = std::max(last, site);
    for (const Step& step : outline.steps) {
        last = std::max({last, step.first, step.second});
    }
    return last + 1;
}

// Under a duration objective nothing is charged, so each use of an edge weighs alike.
Pattern couplers_used(const Instance& instance, const Outline& outline) {
    const bool timed = instance.duration_weight > 0;
    Pattern pattern(count_names(outline));
    Layout layout(outline.initial_layout, pattern.size());
    const std::vector<Site>& sites = layout.sites();
    const Operation* last_gate = nullptr;
    for (const Step& step : outline.steps) {
        if (!step.swaps()) {
            if (instance.operations[step.op].kind != Kind::kGate) continue;
            last_gate = &instance.operations[step.op];
            const auto qubits = instance.qubits_of(step.op);
            const Cost uses = timed ? 1 : last_gate->units;
            if (step.kind == StepKind::kBridge) {
                for (Qubit qubit : qubits) pattern.join(sites[qubit], step.first, 2 * uses);
            } else {
                pattern.join(sites[qubits[0]], sites[qubits[1]], uses);
            }
            continue;
        }
        const Cost units = step.kind == StepKind::kSwap
                               ? instance.swap_units
                               : last_gate->merged_units - last_gate->units;
        pattern.join(step.first, step.second, timed ? 1 : units);
        layout.swap(step.first, step.second);
    }
    for (Op op = 0; op < instance.num_operations(); ++op) {
        if (instance.operations[op].readout) ++pattern.weights[sites[instance.qubits_of(op)[0]]];
    }
    return pattern;
}

Plan renamed(const Instance& instance, Outline outline, const std::vector<Site>& real_site) {
    for (Site& site : outline.initial_layout) site = real_site[site];
    for (Step& step : outline.steps) step.rename_sites(real_site);
    place_remaining(instance, outline);
    return complete(instance, outline);
}

bool varies(const std::vector<int64_t>& values) {
    return std::ranges::adjacent_find(values, std::not_equal_to{}) != values.end();
}

}  // namespace

Finding relocate(const Instance& instance, const Outline& outline, Cost enough, Work work,
                 Work polish, Monitor& monitor) {
    const Pattern pattern = couplers_used(instance, outline);
    Matcher matcher(*instance.device, monitor);
    std::vector<Site> sites;
    const Verdict verdict = matcher.find(pattern, work, sites);
    if (verdict != Verdict::kFound) return {std::nullopt, verdict == Verdict::kImpossible};

    Plan best = renamed(instance, outline, sites);
    const bool timed = instance.duration_weight > 0;
    if (best.value <= enough ||
        !(timed || varies(instance.edge_prices) || varies(instance.readout_prices))) {
        return {std::move(best)};
    }
    const Prices prices{timed ? instance.swap_durations : instance.edge_prices,
                        instance.readout_prices};
    matcher.enumerate(pattern, &prices, polish, [&](const std::vector<Site>& match, Cost cost) {
        Plan plan = renamed(instance, outline, match);
        monitor.charge(60 * instance.num_operations() + 20 * instance.device->num_sites());
        if (plan.value < best.value) best = std::move(plan);
        // Prices only hint at a makespan, so they rule out no match.
        return best.value <= enough ? 0 : timed ? kInfinite : cost;
    });
    return {std::move(best)};
}

bool contains(const Device& whole, const Device& part, Work work) {
    Pattern pattern(part.num_sites());
    for (Arc arc = 0; arc < part.num_arcs(); arc += 2) pattern.join(part.tail(arc), part.head(arc));
    Monitor unlimited(std::numeric_limits<double>::infinity(), kInfinite, 0, 1,
                      [] { return true; });
    std::vector<Site> sites;
    return part.num_sites() <= whole.num_sites() &&
           Matcher(whole, unlimited).find(pattern, work, sites) == Verdict::kFound;
}

Outline unrouted(const Instance& instance) {
    Outline outline{std::vector<Site>(instance.num_qubits), {}};
    std::iota(outline.initial_layout.begin(), outline.initial_layout.end(), 0);
    for (Op op = 0; op < instance.num_operations(); ++op) {
        if (instance.operations[op].kind == Kind::kGate) outline.steps.push_back(Step::run(op));
    }
    if (instance.layered) {
        std::ranges::stable_sort(outline.steps, {}, [&](const Step& step) {
            return instance.operations[step.op].layer;
        });
    }
    return outline;
}

}  // namespace bnb
