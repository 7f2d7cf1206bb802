#include "exact/prover.hpp"

#include <algorithm>
#include <stdexcept>

#include "exact/spaces/outline.hpp"

namespace bnb {
namespace {

// Cones take time quadratic in the gates. With few layouts, the plain search is linear.
constexpr int kLongCircuit = 300;
constexpr double kFewLayouts = 1000;
// A search that has closed half of its gap is given this much longer before cones are retried.
constexpr Work kPatienceNearTheEnd = 4;

bool charges_only_swaps(const TaskGraph& circuit) {
    const Instance& instance = circuit.instance;
    const auto is_uncharged = [](const Operation& operation) {
        return operation.units == 0 && operation.merged_units == kNone;
    };
    const auto is_least = [&](Cost price) { return price == circuit.extremes.least_edge_price; };
    const bool bridges_alike =
        !instance.has_bridges ||
        instance.bridge_price == instance.swap_units * circuit.extremes.least_edge_price;
    return bridges_alike && !instance.prices_readouts &&
           std::ranges::all_of(instance.operations, is_uncharged) &&
           std::ranges::all_of(instance.edge_prices, is_least);
}

Cost divide_up(Cost dividend, Cost divisor) { return (dividend + divisor - 1) / divisor; }

SpaceFactory time_spaces(const TimeObjective& objective) {
    return [objective](const Scope& scope) { return make_time_space(scope, objective); };
}

}  // namespace

Prover::Prover(const Instance& instance, const Symmetries& symmetries, Techniques techniques)
    : instance_(instance),
      circuit_(instance),
      symmetries_(symmetries),
      swap_weight_(charges_only_swaps(circuit_)
                       ? instance.swap_units * circuit_.extremes.least_edge_price
                       : 0),
      swaps_(circuit_, symmetries_, Measure::kSwaps, techniques),
      charges_(circuit_, symmetries_, Measure::kCharges, techniques),
      time_(circuit_, symmetries_, Measure::kTime, techniques) {
    if (instance.duration_weight > 0) {
        measure_ = Measure::kTime;
        main_cones_ = &time_;
        base_ = instance.duration_weight * circuit_.closing_time;
        if (swap_weight_ == 0) scale_ = instance.duration_weight;
    } else if (swap_weight_ > 0) {
        measure_ = Measure::kSwaps;
        main_cones_ = &swaps_;
        scale_ = swap_weight_;
    } else {
        measure_ = Measure::kCharges;
        main_cones_ = &charges_;
        // Mates outside a cone can carry its SWAPs, which spoils its charges but not its count.
        if (circuit_.reorders && circuit_.has_merges) move_charge_ = least_move_charge(circuit_);
        for (const Task& task : circuit_.tasks) base_ += task.least_charge;
        for (Op op : circuit_.finals) base_ += circuit_.extremes.least_charge(op);
    }
    raise_bound_by_cones();
}

Status Prover::run(Cost upper_bound, Work work, Monitor& monitor) {
    const Work until = monitor.work() + work;
    Team team(monitor.threads());
    while (true) {
        if (plan_) upper_bound = std::min(upper_bound, plan_->value);
        if (lower_bound_ >= upper_bound) return Status::kFinished;
        if (!search_) {
            const Status status = solve_cones(upper_bound, until, monitor, team);
            raise_bound_by_cones();
            if (status != Status::kFinished || lower_bound_ >= upper_bound) return status;
            begin_search(upper_bound);
        }
        const Status status = search(upper_bound, until, monitor, team);
        if (status == Status::kPaused && spent_on_search_ < patience(upper_bound)) {
            if (monitor.running() && monitor.work() < until) continue;
            return status;
        }
        search_.reset();
        if (status == Status::kPaused) {
            main_cones_->retry();
            continue;
        }
        // Lazy placement may find a bound that its routing misses. Exact placement settles it.
        if (status == Status::kOutOfMemory || std::exchange(place_first_, true)) return status;
    }
}

Status Prover::search(Cost upper_bound, Work until, Monitor& monitor, Team& team) {
    const Work before = monitor.work();
    search_->lower_cutoff(divide_up(upper_bound - base_, scale_));
    const Status status = search_->run(
        std::min(until, before + patience(upper_bound) - spent_on_search_), monitor, team);
    spent_on_search_ += monitor.work() - before;
    lower_bound_ = std::max(lower_bound_, base_ + scale_ * search_->lower_bound());
    keep_solution();
    return status;
}

Work Prover::patience(Cost upper_bound) const {
    const bool is_near = lower_bound_ - search_floor_ >= upper_bound - lower_bound_;
    return main_cones_->patience() * (is_near ? kPatienceNearTheEnd : 1);
}

Headway Prover::headway() const {
    const bool counts_first =
        (swap_weight_ > 0 || move_charge_ > 0) && swaps_.headway().cones_left > 0;
    Headway headway = (counts_first ? swaps_ : *main_cones_).headway();
    if (!cones_pay()) headway.cones_left = 0;
    return headway;
}

bool Prover::cones_pay() const {
    double layouts = 1;
    for (int placed = 0; placed < circuit_.num_qubits && layouts <= kFewLayouts; ++placed) {
        layouts *= circuit_.device.num_sites() - placed;
    }
    return circuit_.num_tasks() < kLongCircuit || layouts > kFewLayouts;
}

Status Prover::solve_cones(Cost upper_bound, Work until, Monitor& monitor, Team& team) {
    if (!cones_pay()) return Status::kFinished;
    if (measure_ == Measure::kCharges) {
        if (move_charge_ > 0) {
            const Status status =
                swaps_.run(divide_up(upper_bound - base_, move_charge_), until, monitor, team);
            charges_.adopt(swaps_.cones(), move_charge_);
            if (status != Status::kFinished) return status;
        }
        return charges_.run(upper_bound - base_, until, monitor, team);
    }
    Status status = Status::kFinished;
    if (swap_weight_ > 0) {
        const Cost left = upper_bound - base_ - instance_.duration_weight * time_.bound();
        status = swaps_.run(divide_up(left, swap_weight_), until, monitor, team);
    }
    if (status == Status::kFinished && measure_ == Measure::kTime) {
        const Cost left = upper_bound - base_ - swap_weight_ * swaps_.bound();
        status = time_.run(divide_up(left, instance_.duration_weight), until, monitor, team);
    }
    return status;
}

void Prover::raise_bound_by_cones() {
    lower_bound_ = std::max(lower_bound_, base_ + charges_.bound() + swap_weight_ * swaps_.bound() +
                                              instance_.duration_weight * time_.bound());
}

void Prover::begin_search(Cost upper_bound) {
    const Cost floor = (lower_bound_ - base_) / scale_;
    const Cost cutoff = divide_up(upper_bound - base_, scale_);
    kept_value_ = kInfinite;
    search_floor_ = lower_bound_;
    spent_on_search_ = 0;
    if (measure_ != Measure::kTime || swap_weight_ == 0) {
        search_ = main_cones_->search_whole(floor, cutoff, place_first_);
        return;
    }
    const TimeObjective objective{.duration_weight = instance_.duration_weight,
                                  .swap_weight = swap_weight_,
                                  .time_cones = &time_.cones(),
                                  .swap_cones = &swaps_.cones(),
                                  .place_first = place_first_};
    Strategy strategy = time_.strategy(floor, cutoff);
    strategy.margin *= instance_.duration_weight;
    search_ = std::make_unique<BestFirst>(Scope{circuit_, symmetries_, cutoff},
                                          time_spaces(objective), strategy);
}

void Prover::keep_solution() {
    if (!search_->has_solution() || search_->solution_value() == kept_value_) return;
    kept_value_ = search_->solution_value();
    Plan plan = complete(instance_, outline_of(instance_, search_->solution_steps()));
    BNB_ASSERT(plan.value >= lower_bound_);
    if (!plan_ || plan.value < plan_->value) plan_ = std::move(plan);
}

void Prover::adopt(const Prover& relaxed) {
    // A search finds its solution's steps again by its bounds, so these must not change under it.
    search_.reset();
    // With times at their least, the relaxed circuit may have other tasks and another closing.
    const auto renumbered = [&](const ConeSolver& solver, Cost added) {
        Cones cones(circuit_.num_tasks(), 0);
        for (const Task& task : relaxed.circuit_.tasks) {
            const auto own = std::ranges::lower_bound(circuit_.tasks, task.op, {}, &Task::op);
            if (own != circuit_.tasks.end() && own->op == task.op) {
                cones[own->number] = solver.cones()[task.number] + added;
            }
        }
        return cones;
    };
    swaps_.adopt(renumbered(relaxed.swaps_, 0));
    time_.adopt(renumbered(relaxed.time_, relaxed.circuit_.closing_time - circuit_.closing_time));
    if (base_ == relaxed.base_) charges_.adopt(renumbered(relaxed.charges_, 0));
    lower_bound_ = std::max(lower_bound_, relaxed.lower_bound_);
}

std::optional<Plan> Prover::break_tie(const Plan& plan, Work work, Monitor& monitor) {
    const bool shorten = measure_ == Measure::kSwaps;
    if (!shorten && (measure_ != Measure::kTime || swap_weight_ > 0)) return std::nullopt;
    const Work until = monitor.work() + work;
    Team team(monitor.threads());
    search_.reset();
    const Cost moves = plan.swaps + plan.bridges;
    const Time duration = plan.duration - circuit_.closing_time;
    if (!shorten && cones_pay()) swaps_.run(moves, until - work / 2, monitor, team);
    if (shorten ? time_.bound() >= duration : swaps_.bound() >= moves) return std::nullopt;

    // The prover's symmetries need not keep durations when they are not the objective.
    const Symmetries none(circuit_.device.num_sites(), {});
    const TimeObjective objective{.duration_weight = shorten,
                                  .swap_weight = !shorten,
                                  .most_time = duration,
                                  .most_swaps = moves,
                                  .time_cones = &time_.cones(),
                                  .swap_cones = &swaps_.cones()};
    BestFirst dive({circuit_, shorten ? none : symmetries_, shorten ? duration : moves},
                   time_spaces(objective), {.grain = kInfinite});
    dive.run(until, monitor, team);
    if (!dive.has_solution()) return std::nullopt;
    return complete(instance_, outline_of(instance_, dive.solution_steps()));
}

}  // namespace bnb
