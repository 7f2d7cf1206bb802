#include "embed/relocate.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

namespace bnb {
namespace {

constexpr Work kWorkPerStep = 60;
// The native gates of a SWAP, where the objective does not count them.
constexpr Cost kUsesPerSwap = 3;

int count_names(const Outline& outline) {
    Site last = kNone;
    for (Site site : outline.initial_layout) last = std::max(last, site);
    for (const Step& step : outline.steps) {
        last = std::max({last, step.first, step.second});
    }
    return last + 1;
}

// An edge weighs as many native gates as run on it. If those are not charged, a gate counts as one.
Pattern couplers_used(const Instance& instance, const Outline& outline) {
    const bool counted = std::ranges::any_of(
        instance.operations, [](const Operation& operation) { return operation.units > 0; });
    Pattern pattern(count_names(outline));
    Layout layout(outline.initial_layout, pattern.size());
    const std::vector<Site>& sites = layout.sites();
    const Operation* last_gate = nullptr;
    for (const Step& step : outline.steps) {
        if (!step.swaps()) {
            if (instance.operations[step.op].kind != Kind::kGate) continue;
            last_gate = &instance.operations[step.op];
            const auto qubits = instance.qubits_of(step.op);
            const Cost uses = counted ? last_gate->units : 1;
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
        pattern.join(step.first, step.second, counted ? std::max<Cost>(units, 0) : kUsesPerSwap);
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
    // A later call must not repeat the search of one that failed.
    Matcher matcher(*instance.device, monitor, static_cast<uint64_t>(monitor.work()));
    std::vector<Site> sites = Layout::identity(pattern.size()).sites();
    const Verdict verdict = matcher.find(pattern, work, sites);
    if (verdict != Verdict::kFound) return {std::nullopt, verdict == Verdict::kImpossible};

    std::optional<Plan> best;
    const auto suffices = [&](const std::vector<Site>& match) {
        Plan plan = renamed(instance, outline, match);
        monitor.charge(kWorkPerStep * size_of(plan.steps));
        if (!best || plan.value < best->value) best = std::move(plan);
        return best->value <= enough;
    };
    const bool timed = instance.duration_weight > 0;
    const bool priced = varies(instance.edge_prices) || varies(instance.readout_prices);
    if (suffices(sites) || !(timed || priced)) return {std::move(best)};

    const Prices prices{priced ? instance.edge_prices : instance.swap_durations,
                        instance.readout_prices};
    matcher.improve(pattern, prices, sites, timed ? polish / 2 : polish,
                    [&](const auto& match, Cost cost) {
                        sites = match;
                        return timed && suffices(match) ? 0 : cost;
                    });
    if (!suffices(sites) && timed) {
        // Prices only hint at a makespan, so now they rule out no match.
        matcher.improve(pattern, prices, sites, polish / 2,
                        [&](const auto& match, Cost) { return suffices(match) ? 0 : kInfinite; });
    }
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

Outline unrouted(const Instance& instance, std::vector<Site> layout) {
    Outline outline{std::move(layout), {}};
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
