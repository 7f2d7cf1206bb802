#include "exact/cone_solver.hpp"

#include <algorithm>
#include <utility>

#include "exact/spaces/spaces.hpp"

namespace bnb {
namespace {

// Each distinct bound has its own buckets in the open list.
constexpr Cost kMostGrains = 2048;
constexpr Work kWorkPerCone = 4000;
constexpr Work kWorkPerConeTask = 40;
// With more gates that might carry a SWAP for it, little is left of a cone's value.
constexpr int kMostHelpers = 3;

// The last cones cost nearly as much as the whole circuit and serve few searches after them, so
// only the first are solved in full. The others get a least allowance and a share of the dearest.
struct Rationing {
    double share_in_full;
    Work least_allowance;
    double share_of_dearest;
    bool retries;
};
constexpr Rationing kForSwaps{0.6, 2'000'000, 1.0, false};
constexpr Rationing kForCharges{0.6, 30'000'000, 0.4, true};
constexpr Rationing kForTime{0.5, 500'000, 0.1, true};
// Without room to move, dominance prunes most of what the cones would.
constexpr Rationing kForCrowdedTime{0.5, 200'000, 0.3, false};
constexpr int kCrowdedConesPerQubit = 4;
constexpr Work kGrowthPerRetry = 8;
constexpr Work kPatiencePerConeWork = 2;

const Rationing& rationing(Measure measure, bool is_crowded) {
    if (measure == Measure::kTime) return is_crowded ? kForCrowdedTime : kForTime;
    return measure == Measure::kSwaps ? kForSwaps : kForCharges;
}

}  // namespace

ConeSolver::ConeSolver(const TaskGraph& circuit, const Symmetries& symmetries, Measure measure,
                       Techniques techniques)
    : circuit_(circuit),
      symmetries_(symmetries),
      measure_(measure),
      techniques_(techniques),
      cones_(circuit.num_tasks(), 0) {
    inherit_from(circuit.num_tasks() - 1);
    std::vector<int> heights(circuit.num_tasks(), 0);
    for (int index = circuit.num_tasks() - 1; index >= 0; --index) {
        const Task& task = circuit.tasks[index];
        const bool is_apex = techniques.cones && task.is_gate && !repeats_pair(task);
        for (Slot slot : task.slots) {
            for (int next : circuit.stage_after(slot).heads) {
                heights[index] = std::max(heights[index], heights[next]);
            }
        }
        heights[index] += is_apex;
        if (is_apex) apexes_.push_back(index);
    }
    const bool by_layers = circuit.instance.layered && measure != Measure::kTime;
    std::ranges::stable_sort(apexes_, {}, [&](int task) {
        return by_layers ? -circuit.tasks[task].layer : heights[task];
    });
    headway_.cones_left = size_of(apexes_);
}

// Such a gate's cone is that of the next gate, with one more gate in front.
bool ConeSolver::repeats_pair(const Task& gate) const {
    const int next = circuit_.stage_after(gate.slots[0]).task;
    return next != kNone && next == circuit_.stage_after(gate.slots[1]).task &&
           circuit_.tasks[next].is_gate && !circuit_.tasks[next].has_mates && !gate.bridgeable &&
           measure_ != Measure::kCharges &&
           !(circuit_.instance.layered && measure_ == Measure::kSwaps);
}

// Which final operations a cone's makespan includes must follow from the state alone.
bool ConeSolver::can_learn() const {
    return techniques_.learning &&
           (measure_ != Measure::kTime || circuit_.finals.empty() ||
            (!circuit_.has_local_tasks && circuit_.num_wires() == circuit_.num_qubits));
}

Strategy ConeSolver::strategy(Cost floor, Cost cutoff) const {
    Strategy strategy{.floor = floor, .grain = 1 + std::max<Cost>(cutoff - floor, 0) / kMostGrains};
    if (measure_ == Measure::kTime) strategy.margin = circuit_.extremes.least_swap_duration / 2;
    if (measure_ == Measure::kCharges) strategy.margin = circuit_.extremes.least_edge_price / 2;
    return strategy;
}

Status ConeSolver::run(Cost cutoff, Work until, Monitor& monitor, Team& team) {
    for (; tried_ < size_of(apexes_) && bound() < cutoff; ++tried_) {
        if (retries_ == 0) headway_ = {tried_, size_of(apexes_) - tried_, headway_.dearest_cone};
        if (!monitor.running() || monitor.work() >= until) return Status::kPaused;
        const int apex = apexes_[tried_];
        if (!search_) {
            begin_cone(apex, cutoff);
            monitor.charge(kWorkPerConeTask * circuit_.num_tasks() + (search_ ? kWorkPerCone : 0));
            if (!search_) continue;
        }
        search_->lower_cutoff(cutoff);
        const Work before = monitor.work();
        const Status status =
            search_->run(std::min(until, before + allowance() - spent_on_cone_), monitor, team);
        spent_on_cone_ += monitor.work() - before;
        headway_.dearest_cone = std::max(headway_.dearest_cone, spent_on_cone_);
        raise(apex, search_->lower_bound() - discount_);
        if (status == Status::kPaused && spent_on_cone_ < allowance()) return status;
        if (status == Status::kPaused) {
            cut_short_.push_back(apex);
        } else if (retries_ == 0) {
            dearest_solved_ = std::max(dearest_solved_, spent_on_cone_);
        }
        search_->pass_on_bounds(monitor);
        search_.reset();
        spent_ += std::exchange(spent_on_cone_, 0);
        if (status == Status::kOutOfMemory) return status;
    }
    headway_.cones_tried += std::exchange(headway_.cones_left, 0);
    search_.reset();
    return Status::kFinished;
}

bool ConeSolver::is_crowded() const {
    return circuit_.device.num_sites() <= circuit_.num_qubits + 1;
}

Work ConeSolver::allowance() const {
    const Rationing& rule = rationing(measure_, is_crowded());
    int in_full = static_cast<int>(rule.share_in_full * size_of(apexes_));
    if (&rule == &kForCrowdedTime)
        in_full = std::min(in_full, kCrowdedConesPerQubit * circuit_.num_qubits);
    if (retries_ == 0 && tried_ < in_full) return kInfinite;
    Work allowance = rule.least_allowance + static_cast<Work>(rule.share_of_dearest *
                                                              static_cast<double>(dearest_solved_));
    for (int retry = 0; retry < retries_; ++retry) allowance *= kGrowthPerRetry;
    return allowance;
}

Work ConeSolver::patience() const {
    const bool may_retry = rationing(measure_, is_crowded()).retries && !cut_short_.empty();
    return may_retry ? kPatiencePerConeWork * spent_ : kInfinite;
}

void ConeSolver::retry() {
    apexes_ = std::exchange(cut_short_, {});
    tried_ = 0;
    ++retries_;
}

void ConeSolver::begin_cone(int apex, Cost cutoff) {
    TaskSet cone = circuit_.cone_of(apex, circuit_.instance.layered && measure_ != Measure::kTime);
    discount_ = help_from_outside(cone);
    if (discount_ == kInfinite) return;
    // The horizon sets the width of a record, so it follows a cutoff that falls far.
    if (can_learn() &&
        (!learned_ || cutoff > learned_->horizon() || cutoff < learned_->horizon() / 4)) {
        learned_ = std::make_unique<LearnedBounds>(cutoff);
    }
    search_ =
        make_search({circuit_, symmetries_, cutoff, apex, std::move(cone)}, cones_[apex], false);
}

// The most that gates outside the cone can save it, or kInfinite. Only the mates of its tasks can
// carry a SWAP of a qubit that it has begun to use, and a plain SWAP could stand in for each.
Cost ConeSolver::help_from_outside(const TaskSet& cone) const {
    if (measure_ == Measure::kSwaps || !circuit_.reorders) return 0;
    int helpers = 0;
    for (const Task& task : circuit_.tasks) {
        const auto has_mate_inside = [&](Slot slot) {
            return std::ranges::any_of(circuit_.group_of(slot),
                                       [&](int mate) { return cone[mate]; });
        };
        helpers += task.mergeable && !cone[task.number] &&
                   std::ranges::any_of(task.slots, has_mate_inside);
        if (helpers > kMostHelpers) return kInfinite;
    }
    const Instance& instance = circuit_.instance;
    Cost dearest_swap = 0;
    for (Arc arc = 0; helpers > 0 && arc < circuit_.device.num_arcs(); ++arc) {
        dearest_swap =
            std::max(dearest_swap, measure_ == Measure::kTime ? instance.swap_duration(arc)
                                                              : instance.swap_charge(arc));
    }
    return helpers * dearest_swap;
}

std::unique_ptr<BestFirst> ConeSolver::search_whole(Cost floor, Cost cutoff, bool place_first) {
    BNB_ASSERT(!search_);
    if (learned_ && cutoff > learned_->horizon()) learned_.reset();
    return make_search({circuit_, symmetries_, cutoff}, floor, place_first);
}

std::unique_ptr<BestFirst> ConeSolver::make_search(Scope scope, Cost floor, bool place_first) {
    const auto factory = [this, place_first](const Scope& own) {
        if (measure_ == Measure::kSwaps) return make_swap_space(own, cones_);
        if (measure_ == Measure::kCharges) return make_charge_space(own, cones_);
        return make_time_space(
            own,
            {.time_cones = &cones_, .place_first = place_first, .use_lanes = techniques_.lanes});
    };
    const Cost cutoff = scope.cutoff;
    if (learned_) scope.cutoff = learned_->horizon();
    auto search = std::make_unique<BestFirst>(std::move(scope), factory, strategy(floor, cutoff),
                                              learned_.get());
    search->lower_cutoff(cutoff);
    return search;
}

void ConeSolver::adopt(const Cones& cones, Cost scale) {
    for (int task = 0; task < circuit_.num_tasks(); ++task) {
        cones_[task] = std::max(cones_[task], scale * cones[task]);
    }
    inherit_from(circuit_.num_tasks() - 1);
}

void ConeSolver::raise(int task, Cost value) {
    if (value <= cones_[task]) return;
    cones_[task] = value;
    inherit_from(task - 1);
}

void ConeSolver::inherit_from(int last) {
    for (int index = last; index >= 0; --index) {
        const Task& task = circuit_.tasks[index];
        const Cost own = measure_ == Measure::kTime ? task.least_duration : 0;
        for (Slot slot : task.slots) {
            cones_[index] = std::max(cones_[index], own + from_stage(slot.wire, slot.group_end));
        }
    }
}

// A bound for the wire from the start of a group.
Cost ConeSolver::from_stage(int wire, int index) const {
    const Stage& stage = circuit_.stages[wire][index];
    Cost highest = 0;
    for (int task : stage.heads) highest = std::max(highest, cones_[task]);
    if (measure_ != Measure::kTime) return highest;
    return stage.least_fill + (stage.task == kNone ? circuit_.tails[wire] : highest);
}

Cost ConeSolver::bound() const {
    Cost bound = 0;
    for (int wire = 0; wire < circuit_.num_wires(); ++wire) {
        bound = std::max(bound, from_stage(wire, 0));
    }
    return bound;
}

}  // namespace bnb
