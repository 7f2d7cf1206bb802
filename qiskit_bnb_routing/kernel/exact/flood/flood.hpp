// Fewest SWAPs on a small device, by finding for every layout all the frontiers that k SWAPs reach,
// for k = 0, 1, 2 and so on. On a dense circuit, bounds prune little and this is much faster.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "exact/flood/frontiers.hpp"
#include "exact/flood/layouts.hpp"
#include "exact/search/best_first.hpp"

namespace bnb {

class Flood {
  public:
    // The cones count SWAPs. They may still rise, but need not be exact.
    Flood(const TaskGraph& circuit, const Symmetries& symmetries, const Cones& cones);

    // For a whole run. Nothing if the instance is too large for this search.
    std::optional<Work> expected_work(Cost upper_bound, size_t memory) const;

    // As Prover::run, in SWAPs.
    Status run(Cost upper_bound, Work work, Monitor& monitor);

    Cost lower_bound() const { return lower_bound_; }
    const std::optional<Plan>& plan() const { return plan_; }

  private:
    // For a run of layouts, the frontiers that each reaches first at one level, and none behind.
    struct Block {
        std::vector<Frontier> frontiers;
        std::vector<uint32_t> starts;
        Cost least_needed = kInfinite;
        int finisher = kNone;
        Work work = 0;
    };
    using Level = std::vector<Block>;

    bool prepare(Work until, Monitor& monitor, Team& team);
    void begin_level(Cost upper_bound);
    void fill_block(int index);
    void close_level(Cost upper_bound);
    std::span<const Frontier> reached(const Level& level, int layout) const;
    Layouts::Layout fixed_layout() const;
    Outline trace_back(int finisher) const;
    int num_blocks() const;

    const TaskGraph& circuit_;
    const Symmetries& symmetries_;
    const Cones& cones_;
    std::vector<Qubit> qubits_;  // Those with gates. Their places here are the tokens.
    std::optional<Frontiers> frontiers_;
    std::optional<Layouts> layouts_;
    int described_ = kNone;  // Blocks; kNone while layouts are still being classified.
    int start_ = kNone;      // The only first layout, if it is fixed.

    std::vector<Word> seen_;  // Per layout, every frontier reached so far or behind one.
    std::vector<Level> levels_;
    int filled_ = 0;            // Blocks of the last level.
    std::vector<Cost> needed_;  // Per frontier, a bound on the SWAPs still needed.
    Cost most_needed_ = 0;      // A frontier that needs more is of no use at this level.
    size_t bytes_ = 0;
    Cost lower_bound_ = 0;
    std::optional<Plan> plan_;
};

}  // namespace bnb
