// What finished searches have shown about the states that they passed, for later ones to use.
#pragma once

#include <span>
#include <vector>

#include "core/monitor.hpp"
#include "exact/search/fronts.hpp"

namespace bnb {

// If no solution of a search costs less than C, then none through one of its nodes does. Raising
// all cost fields of the node by some amount raises that bound by as much. Nodes are stored raised
// until their bound is the horizon, so that those of all searches share one Pareto front per state.
class LearnedBounds {
  public:
    // For records whose cost fields have room for `horizon`.
    explicit LearnedBounds(Cost horizon) : horizon_(horizon) {}
    LearnedBounds(const LearnedBounds&) = delete;
    LearnedBounds& operator=(const LearnedBounds&) = delete;

    Cost horizon() const { return horizon_; }
    size_t bytes() const { return fronts_.bytes(); }

    // Notes that no solution through any of `records` costs less than `bound`.
    void learn(const Packing& packing, std::span<Word> records, Cost bound, Monitor& monitor);

    void prefetch_slot(uint32_t hash) const { fronts_.prefetch_slot(hash); }
    void prefetch_front(uint32_t hash) const { fronts_.prefetch_front(hash); }

    // A bound on the solutions through `record`, no lower than `known`. Threads may share this
    // call. It overwrites `scratch` and adds to `work`.
    Cost recall(uint32_t hash, const Word* record, Cost known, std::vector<Word>& scratch,
                Work& work) const;

    bool empty() const { return packing_.words() == 0; }

  private:
    Cost horizon_;
    Packing packing_;
    std::vector<Word> units_;  // A label with a one in each cost field.
    Fronts fronts_;
};

}  // namespace bnb
