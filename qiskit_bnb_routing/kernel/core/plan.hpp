// What a search returns, and how its outline becomes a whole, priced routing.
#pragma once

#include <optional>
#include <vector>

#include "core/instance.hpp"
#include "core/layout.hpp"

namespace bnb {

enum class StepKind : int32_t {
    kRun = 0,         // `op`, where its qubits are.
    kSwap = 1,        // Of the sites `first` and `second`.
    kMergedSwap = 2,  // The same, right after the gate that it merges with.
    kBridge = 3,      // The gate `op`, through the middle site `first`.
    kPlace = 4,       // Only within a search: the qubit `second` takes the site `first`.
};

struct Step {
    StepKind kind;
    Op op = kNone;
    Site first = kNone;
    Site second = kNone;
    Time not_before = 0;  // Lets a SWAP or bridge wait for single-qubit gates that end by then.

    static Step run(Op op) { return {StepKind::kRun, op}; }
    static Step swap(Site first, Site second) { return {StepKind::kSwap, kNone, first, second}; }
    static Step merged_swap(Site first, Site second) {
        return {StepKind::kMergedSwap, kNone, first, second};
    }
    static Step bridge(Op op, Site middle) { return {StepKind::kBridge, op, middle}; }
    static Step place(Qubit qubit, Site site) { return {StepKind::kPlace, kNone, site, qubit}; }

    bool swaps() const { return kind == StepKind::kSwap || kind == StepKind::kMergedSwap; }

    // Replaces each site that the step names by its entry in `renamed`.
    void rename_sites(const std::vector<Site>& renamed) {
        if (kind != StepKind::kRun) first = renamed[first];
        if (swaps()) second = renamed[second];
    }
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
    int64_t bridges = 0;
};

// Finds a start for each qubit whose site is kUnplaced: where its operations cost least, and out of
// the way of SWAPs if possible.
void place_remaining(const Instance& instance, Outline& outline);

// Throws std::invalid_argument if `layout` puts the qubits of some gate on different islands.
void require_connected(const Instance& instance, const std::vector<Site>& layout);

// Adds the local operations that `outline` leaves out, and prices the result. Single-qubit gates
// go before a SWAP as far as they do not delay it; other local operations go as late as they can.
// Throws std::invalid_argument if the outline is not a valid routing.
Plan complete(const Instance& instance, const Outline& outline);

// The same, but gives nothing for an invalid outline.
std::optional<Plan> try_complete(const Instance& instance, const Outline& outline);

// The same routing without the SWAPs that do nothing, and never of a higher value.
Plan tidy(const Instance& instance, Plan plan);

// The same moves, with commuting operations ordered for a short schedule.
Plan shorten(const Instance& instance, Plan plan);

}  // namespace bnb
