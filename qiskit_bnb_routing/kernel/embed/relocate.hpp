// Lays a routing that was made without regard to this device onto it.
#pragma once

#include <optional>

#include "core/plan.hpp"
#include "embed/matcher.hpp"

namespace bnb {

struct Finding {
    std::optional<Plan> plan;
    bool impossible = false;  // Proven. With neither this nor a plan, the work ran out.
};

// The sites of `outline` are mere names. Finds the real sites for them that give the least value,
// spending up to `work` on a first match and up to `polish` on better ones, or until `enough`.
// If the names are sites that fit, they are the first match.
Finding relocate(const Instance& instance, const Outline& outline, Cost enough, Work work,
                 Work polish, Monitor& monitor);

// Whether a search of at most `work` shows `part` to be a subgraph of `whole`.
bool contains(const Device& whole, const Device& part, Work work);

// Every gate and no SWAP, from `layout`.
Outline unrouted(const Instance& instance, std::vector<Site> layout);

}  // namespace bnb
