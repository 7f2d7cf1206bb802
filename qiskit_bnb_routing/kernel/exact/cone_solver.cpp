#include "exact/cone_solver.hpp"

#include <algorithm>

#include "exact/spaces/spaces.hpp"

namespace bnb {
namespace {

// With merges, a gate outside a cone can carry a SWAP for it, so a cone is solved from every
// progress at which its apex can run. Beyond this many it only inherits a bound.
constexpr size_t kMostStarts = 48;
constexpr Cost kMostGrains = 2048;

}  // namespace

Strategy strategy_for(const TaskGraph& circuit, Measure measure, Cost floor, Cost cutoff) {
    Strategy strategy{.floor = floor, .grain = 1 + (cutoff - floor) / kMostGrains};
    if (measure == Measure::kTime) strategy.margin = circuit.extremes.least_swap_duration * 3 / 4;
    if (measure == Measure::kCharges) strategy.margin = circuit.extremes.least_edge_price / 2;
    return strategy;
}

ConeSolver::ConeSolver(const TaskGraph& circuit, const Symmetries& symmetries, Measure measure)
    : circuit_(circuit),
      symmetries_(symmetries),
      measure_(measure),
      cones_(circuit.num_tasks(), 0) {
    inherit_from(circuit.num_tasks() - 1);
    std::vector<int> heights(circuit.num_tasks(), 0);
    for (int index = circuit.num_tasks() - 1; index >= 0; --index) {
        const Task& task = circuit.tasks[index];
        const bool is_apex = task.is_gate && !repeats_pair(task);
        for (Slot slot : task.slots) {
            const int next = circuit.successor(slot);
            if (next != kNone) heights[index] = std::max(heights[index], heights[next]);
        }
        heights[index] += is_apex;
        if (is_apex) apexes_.push_back(index);
    }
    const bool by_layers = circuit.instance.layered && measure != Measure::kTime;
    std::ranges::stable_sort(apexes_, {}, [&](int task) {
        return by_layers ? -circuit.tasks[task].layer : heights[task];
    });
}

// Such a gate's cone is that of the next gate, with one more gate in front.
bool ConeSolver::repeats_pair(const Task& gate) const {
    const int next = circuit_.successor(gate.slots[0]);
    return next != kNone && next == circuit_.successor(gate.slots[1]) &&
           circuit_.tasks[next].is_gate && measure_ != Measure::kCharges &&
           !(circuit_.instance.layered && measure_ == Measure::kSwaps);
}

Status ConeSolver::run(Cost cutoff, Work until, Monitor& monitor, Team& team) {
    for (; solved_ < num_apexes() && bound() < cutoff; ++solved_) {
        if (!monitor.running() || monitor.work() >= until) return Status::kPaused;
        const int apex = apexes_[solved_];
        if (!search_) {
            begin_search(apex, cutoff);
            monitor.charge(4000 + 40 * circuit_.num_tasks());
            if (!search_) continue;
        }
        search_->lower_cutoff(cutoff);
        const Work before = monitor.work();
        const Status status =
            search_->run(std::min(until, before + allowance() - spent_on_cone_), monitor, team);
        spent_on_cone_ += monitor.work() - before;
        raise(apex, search_->lower_bound());
        if (status == Status::kPaused && spent_on_cone_ < allowance()) return status;
        if (status == Status::kFinished) dearest_cone_ = std::max(dearest_cone_, spent_on_cone_);
        spent_on_cone_ = 0;
        search_.reset();
        if (status == Status::kOutOfMemory) return status;
    }
    search_.reset();
    return Status::kFinished;
}

// The last cones cost nearly as much as the whole circuit, and serve few searches after them. On a
// full device, dominance prunes most of what the cones would, so even fewer are solved to the end.
Work ConeSolver::allowance() const {
    if (measure_ != Measure::kTime) {
        return 5 * solved_ < 3 * num_apexes() ? kInfinite : 2'000'000 + dearest_cone_;
    }
    int solved_in_full = num_apexes() / 2;
    if (circuit_.device.num_sites() <= circuit_.num_qubits + 1) {
        solved_in_full = std::min(solved_in_full, 5 * circuit_.num_qubits / 2);
    }
    return solved_ < solved_in_full ? kInfinite : 200'000 + dearest_cone_ * 2 / 3;
}

void ConeSolver::begin_search(int apex, Cost cutoff) {
    std::vector<Progress> starts;
    if (circuit_.has_merges && measure_ != Measure::kSwaps) {
        starts = circuit_.moments_of(apex, kMostStarts);
        if (starts.empty()) return;
    } else {
        const bool by_layers = circuit_.instance.layered && measure_ != Measure::kTime;
        starts.push_back(circuit_.all_but_cone(apex, by_layers));
    }
    scope_.emplace(Scope{circuit_, symmetries_, cutoff, apex, std::move(starts)});
    const auto factory = [this] {
        if (measure_ == Measure::kSwaps) return make_swap_space(*scope_, cones_);
        if (measure_ == Measure::kCharges) return make_charge_space(*scope_, cones_);
        return make_time_space(*scope_, {.time_cones = &cones_});
    };
    search_ = std::make_unique<BestFirst>(*scope_, factory,
                                          strategy_for(circuit_, measure_, cones_[apex], cutoff));
}

void ConeSolver::adopt(const Cones& cones) {
    for (int task = 0; task < circuit_.num_tasks(); ++task) {
        cones_[task] = std::max(cones_[task], cones[task]);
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
            cones_[index] = std::max(cones_[index], own + from_stage(slot.wire, slot.index + 1));
        }
    }
}

Cost ConeSolver::from_stage(int wire, int index) const {
    const Stage& stage = circuit_.stages[wire][index];
    if (measure_ != Measure::kTime) return stage.task == kNone ? 0 : cones_[stage.task];
    return stage.least_fill + (stage.task == kNone ? circuit_.tails[wire] : cones_[stage.task]);
}

Cost ConeSolver::bound() const {
    Cost bound = 0;
    for (int wire = 0; wire < circuit_.num_wires(); ++wire) {
        bound = std::max(bound, from_stage(wire, 0));
    }
    return bound;
}

}  // namespace bnb
