// Removes the SWAPs of a plan that do nothing.
#include <algorithm>
#include <utility>

#include "core/plan.hpp"

namespace bnb {
namespace {

// Trying every SWAP alone is quadratic, so it is kept for plans of at most this SWAPs x steps.
constexpr int64_t kMostTrialSteps = 100'000;

std::vector<Qubit> occupants(const Instance& instance, const std::vector<Site>& layout) {
    std::vector<Qubit> occupant(instance.device->num_sites(), kNone);
    for (Qubit qubit = 0; qubit < instance.num_qubits; ++qubit) occupant[layout[qubit]] = qubit;
    return occupant;
}

// Walks from `layout` to the other end of `steps`, and drops each SWAP between qubits that have
// met no gate yet. The two start in each other's place instead, so `layout` changes.
template <class Steps>
void drop_outer_swaps(const Instance& instance, std::vector<Site>& layout, Steps&& steps,
                      std::vector<Step>& kept) {
    std::vector<Qubit> occupant = occupants(instance, layout);
    std::vector<Site> origin(occupant.size());
    for (Site site = 0; site < size_of(origin); ++site) origin[site] = site;
    std::vector<bool> used(instance.num_qubits, false);
    const auto idle = [&](Site site) { return occupant[site] == kNone || !used[occupant[site]]; };

    for (const Step& step : steps) {
        if (step.op >= 0) {
            if (instance.operations[step.op].kind == Kind::kGate) {
                for (Qubit qubit : instance.qubits_of(step.op)) used[qubit] = true;
            }
            kept.push_back(step);
            continue;
        }
        std::swap(occupant[step.first], occupant[step.second]);
        if (step.op == kSwap && idle(step.first) && idle(step.second)) {
            for (Site site : {step.first, step.second}) {
                if (occupant[site] != kNone) layout[occupant[site]] = origin[site];
            }
        } else {
            std::swap(origin[step.first], origin[step.second]);
            kept.push_back(step);
        }
    }
}

Outline without_leading_swaps(const Instance& instance, const Plan& plan) {
    Outline outline{plan.initial_layout, {}};
    drop_outer_swaps(instance, outline.initial_layout, plan.steps, outline.steps);
    return outline;
}

Outline without_trailing_swaps(const Instance& instance, const Plan& plan) {
    Outline outline{plan.initial_layout, {}};
    std::vector<Site> final_layout = plan.final_layout;
    const std::vector<Step> backwards(plan.steps.rbegin(), plan.steps.rend());
    drop_outer_swaps(instance, final_layout, backwards, outline.steps);
    std::ranges::reverse(outline.steps);
    return outline;
}

// Drops two SWAPs on one edge that have no gate or other SWAP on its sites between them.
Outline without_cancelling_swaps(const Instance& instance, const Plan& plan) {
    std::vector<Site> site_of = plan.initial_layout;
    std::vector<Qubit> occupant = occupants(instance, site_of);
    std::vector<int> last_swap(occupant.size(), kNone);
    std::vector<bool> dropped(plan.steps.size(), false);
    for (int index = 0; index < size_of(plan.steps); ++index) {
        const Step& step = plan.steps[index];
        if (step.op >= 0) {
            if (instance.operations[step.op].kind != Kind::kGate) continue;
            for (Qubit qubit : instance.qubits_of(step.op)) last_swap[site_of[qubit]] = kNone;
            continue;
        }
        const int previous = last_swap[step.first];
        const bool cancels = previous != kNone && previous == last_swap[step.second];
        if (cancels) dropped[previous] = dropped[index] = true;
        std::swap(occupant[step.first], occupant[step.second]);
        for (Site site : {step.first, step.second}) {
            last_swap[site] = cancels || step.op == kMergedSwap ? kNone : index;
            if (occupant[site] != kNone) site_of[occupant[site]] = site;
        }
    }
    Outline outline{plan.initial_layout, {}};
    for (size_t index = 0; index < plan.steps.size(); ++index) {
        if (!dropped[index]) outline.steps.push_back(plan.steps[index]);
    }
    return outline;
}

bool adopt(const Instance& instance, const Outline& outline, Plan& plan) {
    if (outline.steps.size() == plan.steps.size()) return false;
    std::optional<Plan> shorter = try_complete(instance, outline);
    if (!shorter || shorter->value > plan.value) return false;
    plan = *std::move(shorter);
    return true;
}

bool drop_one_swap(const Instance& instance, Plan& plan) {
    for (int index = size_of(plan.steps) - 1; index >= 0; --index) {
        if (plan.steps[index].op >= 0) continue;
        Outline outline{plan.initial_layout, plan.steps};
        outline.steps.erase(outline.steps.begin() + index);
        if (adopt(instance, outline, plan)) return true;
    }
    return false;
}

}  // namespace

Plan tidy(const Instance& instance, Plan plan) {
    bool changed = plan.swaps > 0;
    while (changed) {
        changed = adopt(instance, without_cancelling_swaps(instance, plan), plan);
        changed |= adopt(instance, without_trailing_swaps(instance, plan), plan);
        if (instance.fixed_layout.empty()) {
            changed |= adopt(instance, without_leading_swaps(instance, plan), plan);
        }
        if (!changed && plan.swaps * size_of(plan.steps) <= kMostTrialSteps) {
            changed = drop_one_swap(instance, plan);
        }
    }
    return plan;
}

}  // namespace bnb
