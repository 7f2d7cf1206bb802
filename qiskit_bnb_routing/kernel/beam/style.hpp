// What varies from one sweep to the next. The values are chosen in solver/portfolio/.
#pragma once

#include <cstdint>

namespace bnb::beam {

// Scores are in hops: a gate that is next in line adds about one for each SWAP that it needs.
struct Style {
    // How many of the gates that are next in line a SWAP may serve.
    int focus;
    // In choosing those, a hop of distance counts as much as this many layers of leeway.
    float nearness;
    // Whether gates that commute are still weighed and served in the order as written. They run
    // out of turn where they can, but the beam does not stray from a pattern for their sake.
    bool keeps_order;
    // A gate's weight falls by this factor with each layer of gates before it...
    float layer_decay;
    // ...by this one with each gate before it on the busier of its qubits...
    float queue_decay;
    // ...the more so the larger this is, with each layer by which it could be put off...
    float leeway_decay;
    // ...and by the size of its group to this power.
    float crowding;
    // See Strain.
    float convexity;
    float concavity;
    // For each gate that has run.
    float gate_reward;
    // For each typical SWAP's worth of charges.
    float swap_penalty;
    // A SWAP that is cheap or serves no pressing gate is tried only if it adds less tension.
    float tolerance;
    // The penalty for delaying a critical qubit by one SWAP's time. Zero ignores time.
    float lateness_weight;
    // How many SWAPs' time off the critical path makes a delay e times less costly.
    float slack;
    // How much of the time that a qubit's remaining gates need counts towards its being critical.
    float foresight;
    // If positive, a qubit is placed only when its first gate is due, and pays this per hop from
    // its site in the given layout.
    float anchor_pull;
    // It waits further while that gate could be put off by more than this many layers.
    int placement_leeway;
};

}  // namespace bnb::beam
