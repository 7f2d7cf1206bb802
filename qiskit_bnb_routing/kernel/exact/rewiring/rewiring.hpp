// Fewest SWAPs without placing any qubit: for wide circuits that need only a few.
#pragma once

#include "embed/relocate.hpp"
#include "exact/search/space.hpp"

namespace bnb {

// Decides whether `swaps` SWAPs are enough, with a free layout, within `work`.
Finding rewire(const TaskGraph& circuit, const Cones& cones, int swaps, Work work,
               Monitor& monitor);

}  // namespace bnb
