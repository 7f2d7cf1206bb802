// Turns the steps of a search that placed its qubits lazily into an outline.
#pragma once

#include <vector>

#include "exact/search/space.hpp"

namespace bnb {

// A qubit placed late starts wherever its empty site started.
inline Outline outline_of(const Instance& instance, const std::vector<Step>& steps) {
    Outline outline{std::vector<Site>(instance.num_qubits, kUnplaced), {}};
    Layout origins = Layout::identity(instance.device->num_sites());
    for (const Step& step : steps) {
        if (step.kind == StepKind::kPlace) {
            outline.initial_layout[step.second] = origins.occupant(step.first);
            continue;
        }
        if (step.swaps()) origins.swap(step.first, step.second);
        outline.steps.push_back(step);
    }
    place_remaining(instance, outline);
    return outline;
}

}  // namespace bnb
