// Simulated annealing of a whole routing: its layout, its SWAPs and the order of its gates.
#pragma once

#include "core/monitor.hpp"
#include "embed/timeline.hpp"

namespace bnb {

// The energy is the SWAPs, plus a stiffness for each hop that a gate has too many. Temperature and
// stiffness are in SWAPs, and go from their first value to their last by a constant factor.
struct Cooling {
    double first_temperature;
    double last_temperature;
    double first_stiffness;
    double last_stiffness;
};

// Spends about `work`, and gives the energy at the end.
double anneal(Timeline& timeline, const Cooling& cooling, Work work, uint64_t seed,
              Monitor& monitor);

}  // namespace bnb
