// What varies from one sweep of the beam to the next.
#pragma once

#include <cstdint>

namespace bnb::beam {

// Scores are in hops: a gate that is next in line adds one for each hop between its qubits.
struct Settings {
    int width = 1;
    // How many of the gates that are next in line a SWAP may serve.
    int focus = 4;
    // A gate's weight falls by this factor with each layer of gates before it...
    float layer_decay = 0.8f;
    // ...by this one with each gate before it on the busier of its qubits...
    float queue_decay = 0.75f;
    // ...and, the more so the larger this is, with each layer by which it could be put off.
    float leeway_decay = 1;
    // How much more a hop counts for each hop that the gate is longer.
    float convexity = 0.05f;
    // For each gate that has run.
    float gate_reward = 0.5f;
    // For each typical SWAP's worth of charges.
    float swap_penalty = 1;
    // The penalty for delaying a critical qubit by one SWAP's time. Zero ignores time.
    float haste = 0;
    // How many SWAPs' time off the critical path makes a delay e times less costly.
    float slack = 2;
    // How much of the time that a qubit's remaining gates need counts towards its being critical.
    float foresight = 0.3f;
    // If positive, a qubit is placed only when its first gate is due, and pays this per hop from
    // its site in the given layout.
    float tether = 0;
    // Breaks ties.
    uint64_t seed = 0;
};

}  // namespace bnb::beam
