// Turns the steps of a search that placed its qubits lazily into an outline.
#pragma once

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "exact/search/space.hpp"

namespace bnb {

// A qubit placed late starts wherever its empty site started.
inline Outline outline_of(const Instance& instance, const std::vector<Step>& steps) {
    Outline outline{std::vector<Site>(instance.num_qubits, kNone), {}};
    std::vector<Site> origin(instance.device->num_sites());
    std::iota(origin.begin(), origin.end(), 0);
    for (const Step& step : steps) {
        if (step.op == kPlace) {
            outline.initial_layout[step.second] = origin[step.first];
            continue;
        }
        if (step.op < 0) std::swap(origin[step.first], origin[step.second]);
        outline.steps.push_back(step);
    }
    place_remaining(instance, outline);
    return outline;
}

}  // namespace bnb
