// What each step of the beam counts as. `python -m benchmarks calibrate` holds them to the clock.
#pragma once

#include "core/types.hpp"

namespace bnb::beam::work {

// Scoring.
inline constexpr Work kExpansion = 60;
inline constexpr Work kScanQubit = 4;
inline constexpr Work kScanSlot = 2;
inline constexpr Work kSpring = 2;
inline constexpr Work kLateness = 10;
inline constexpr Work kWeighWire = 20;
inline constexpr Work kWeighGate = 50;
inline constexpr Work kRankGate = 20;
inline constexpr Work kScoreMove = 80;
inline constexpr Work kListMove = 60;

// Sweeping.
inline constexpr Work kSweep = 4000;
inline constexpr Work kLevel = 150;
inline constexpr Work kChooseMove = 80;
inline constexpr Work kMakeMove = 150;
inline constexpr Work kRunMember = 25;
inline constexpr Work kPrepareSlot = 10;
inline constexpr Work kKeepMove = 5;
inline constexpr Work kPlanStep = 60;
inline constexpr size_t kBytesCopiedPerUnit = 16;

// Annealing.
inline constexpr Work kBindNode = 30;
inline constexpr Work kProposal = 50;
inline constexpr Work kBond = 2;

}  // namespace bnb::beam::work
