// The exact search for one instance: first the cones, then the whole circuit. It can be resumed.
#pragma once

#include <memory>
#include <optional>

#include "exact/cone_solver.hpp"
#include "exact/spaces/spaces.hpp"

namespace bnb {

class Prover {
  public:
    // The symmetries must keep all costs. Both arguments must outlive the prover.
    Prover(const Instance& instance, const Symmetries& symmetries, Techniques techniques = {});
    Prover(const Prover&) = delete;
    Prover& operator=(const Prover&) = delete;

    // Looks for a routing of a value below `upper_bound`, for about `work`. Once finished, the
    // lower bound is the optimum or `upper_bound`, whichever is less.
    Status run(Cost upper_bound, Work work, Monitor& monitor);

    // Takes over the cones of the same circuit on a device that is no worse.
    void adopt(const Prover& relaxed);

    // A routing of the same value as `plan` that is shorter (if SWAPs are the objective) or has
    // fewer SWAPs (if duration is), if one turns up within `work`.
    std::optional<Plan> break_tie(const Plan& plan, Work work, Monitor& monitor);

    Cost lower_bound() const { return lower_bound_; }
    const std::optional<Plan>& plan() const { return plan_; }
    Headway headway() const;
    const TaskGraph& circuit() const { return circuit_; }
    const Symmetries& symmetries() const { return symmetries_; }
    const Cones& swap_cones() const { return swaps_.cones(); }

  private:
    Status solve_cones(Cost upper_bound, Work until, Monitor& monitor, Team& team);
    void begin_search(Cost upper_bound);
    Status search(Cost upper_bound, Work until, Monitor& monitor, Team& team);
    Work patience(Cost upper_bound) const;
    void raise_bound_by_cones();
    void keep_solution();
    bool cones_pay() const;

    const Instance& instance_;
    TaskGraph circuit_;
    const Symmetries& symmetries_;
    Measure measure_;
    Cost swap_weight_;  // 0 unless SWAPs and bridges are all that is charged, and all alike.
    // What a move is charged at least, if the cones of SWAPs bound those of charges. Otherwise 0.
    Cost move_charge_ = 0;
    Cost base_ = 0;  // What a search's values leave out.
    Cost scale_ = 1;
    ConeSolver swaps_;
    ConeSolver charges_;
    ConeSolver time_;
    ConeSolver* main_cones_;  // Those of `measure_`.
    bool place_first_ = false;
    std::unique_ptr<BestFirst> search_;
    Cost search_floor_ = 0;  // The lower bound when the search began.
    Work spent_on_search_ = 0;
    Cost kept_value_ = kInfinite;
    Cost lower_bound_ = 0;
    std::optional<Plan> plan_;
};

}  // namespace bnb
