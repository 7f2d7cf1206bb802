// A layout under which most gates are on couplers, and the others nearly so.
#pragma once

#include <optional>
#include <vector>

#include "core/device.hpp"
#include "core/monitor.hpp"
#include "embed/pattern.hpp"

namespace bnb {

// Places one qubit after another next to its partners, and keeps the `width` partial layouts of
// least strain. A gate strains by its distance to the `power`, so with less than 1 a few far gates
// beat many near misses. The weights of `graph` count gates, and every vertex has an edge. Gives
// nothing if a limit cuts in.
std::optional<std::vector<Site>> grow_layout(const Device& device, Pattern graph, int width,
                                             double power, uint64_t seed, Monitor& monitor);

}  // namespace bnb
