// What a search returns, and how its outline becomes a whole, priced routing.
#pragma once

#include <optional>
#include <vector>

#include "core/instance.hpp"

namespace bnb {

inline constexpr Op kSwap = -1;
// Stands right after the gate that it merges with.
inline constexpr Op kMergedSwap = -2;

struct Step {
    Op op;
    Site first = kNone;  // The sites of a SWAP; unused for an operation.
    Site second = kNone;
    Time not_before = 0;  // Lets a SWAP wait for single-qubit gates that end by this time.
};

// Every gate and SWAP in a valid order. Local operations may be left out.
struct Outline {
    std::vector<Site> initial_layout;
    std::vector<Step> steps;
};

// A routing that lists every operation.
struct Plan {
    std::vector<Site> initial_layout;
    std::vector<Site> final_layout;
    std::vector<Step> steps;
    Cost value = 0;
    Time duration = 0;
    int64_t swaps = 0;
};

// Finds a start for each qubit whose site is kNone: where its operations cost least, and out of
// the way of SWAPs if possible.
void place_remaining(const Instance& instance, Outline& outline);

// Adds the local operations that `outline` leaves out, and prices the result. Single-qubit gates
// go before a SWAP as far as they do not delay it; other local operations go as late as they can.
// Throws std::invalid_argument if the outline is not a valid routing.
Plan complete(const Instance& instance, const Outline& outline);

// The same, but gives nothing for an invalid outline.
std::optional<Plan> try_complete(const Instance& instance, const Outline& outline);

// The same routing without the SWAPs that do nothing, and never of a higher value.
Plan tidy(const Instance& instance, Plan plan);

}  // namespace bnb
