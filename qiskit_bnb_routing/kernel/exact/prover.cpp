#include "exact/prover.hpp"

#include <algorithm>
#include <stdexcept>

#include "exact/spaces/outline.hpp"

namespace bnb {
namespace {

// Cones take time quadratic in the gates. With few layouts, the plain search is linear.
constexpr int kLongCircuit = 300;
constexpr double kFewLayouts = 1000;

bool charges_only_swaps(const TaskGraph& circuit) {
    const Instance& instance = circuit.instance;
    const auto is_uncharged = [](const Operation& operation) {
        return operation.units == 0 && operation.merged_units == kNone;
    };
    const auto is_least = [&](Cost price) { return price == circuit.extremes.least_edge_price; };
    return !instance.prices_readouts && std::ranges::all_of(instance.operations, is_uncharged) &&
           std::ranges::all_of(instance.edge_prices, is_least);
}

Cost divide_up(Cost dividend, Cost divisor) { return (dividend + divisor - 1) / divisor; }

}  // namespace

Prover::Prover(const Instance& instance, const Symmetries& symmetries)
    : instance_(instance),
      circuit_(instance),
      symmetries_(symmetries),
      swap_weight_(charges_only_swaps(circuit_)
                       ? instance.swap_units * circuit_.extremes.least_edge_price
                       : 0),
      swaps_(circuit_, symmetries_, Measure::kSwaps),
      charges_(circuit_, symmetries_, Measure::kCharges),
      time_(circuit_, symmetries_, Measure::kTime) {
    if (instance.duration_weight > 0) {
        measure_ = Measure::kTime;
        if (swap_weight_ == 0) scale_ = instance.duration_weight;
    } else if (swap_weight_ > 0) {
        measure_ = Measure::kSwaps;
        scale_ = swap_weight_;
    } else {
        measure_ = Measure::kCharges;
        for (const Task& task : circuit_.tasks) base_ += task.least_charge;
        for (Op op : circuit_.finals) base_ += circuit_.extremes.least_charge(op);
    }
    raise_bound_by_cones();
}

Status Prover::run(Cost upper_bound, Work work, Monitor& monitor) {
    const Work until = monitor.work() + work;
    Team team(monitor.threads());
    if (plan_) upper_bound = std::min(upper_bound, plan_->value);
    Status status = search_ ? Status::kFinished : solve_cones(upper_bound, until, monitor, team);
    raise_bound_by_cones();
    while (status == Status::kFinished && lower_bound_ < upper_bound) {
        if (!search_) begin_search(upper_bound);
        search_->lower_cutoff(divide_up(upper_bound - base_, scale_));
        status = search_->run(until, monitor, team);
        lower_bound_ = std::max(lower_bound_, base_ + scale_ * search_->lower_bound());
        keep_solution();
        if (plan_) upper_bound = std::min(upper_bound, plan_->value);
        if (status == Status::kPaused) break;
        search_.reset();
        // Lazy placement found a bound that its routing misses. Exact placement settles it.
        if (status == Status::kFinished && lower_bound_ < upper_bound &&
            std::exchange(place_first_, true)) {
            break;
        }
    }
    return status;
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
        return charges_.run(upper_bound - base_, until, monitor, team);
    }
    Status status = Status::kFinished;
    if (swap_weight_ > 0) {
        const Cost left = upper_bound - instance_.duration_weight * time_.bound();
        status = swaps_.run(divide_up(left, swap_weight_), until, monitor, team);
    }
    if (status == Status::kFinished && measure_ == Measure::kTime) {
        const Cost left = upper_bound - swap_weight_ * swaps_.bound();
        status = time_.run(divide_up(left, instance_.duration_weight), until, monitor, team);
    }
    return status;
}

void Prover::raise_bound_by_cones() {
    lower_bound_ = std::max(lower_bound_, base_ + charges_.bound() + swap_weight_ * swaps_.bound() +
                                              instance_.duration_weight * time_.bound());
}

void Prover::begin_search(Cost upper_bound) {
    scope_.emplace(Scope{circuit_, symmetries_, divide_up(upper_bound - base_, scale_)});
    const TimeObjective objective{.duration_weight = instance_.duration_weight / scale_,
                                  .swap_weight = swap_weight_,
                                  .time_cones = &time_.cones(),
                                  .swap_cones = swap_weight_ > 0 ? &swaps_.cones() : nullptr,
                                  .place_first = place_first_};
    const auto factory = [this, objective] {
        if (measure_ == Measure::kSwaps) return make_swap_space(*scope_, swaps_.cones());
        if (measure_ == Measure::kCharges) return make_charge_space(*scope_, charges_.cones());
        return make_time_space(*scope_, objective);
    };
    Strategy strategy =
        strategy_for(circuit_, measure_, (lower_bound_ - base_) / scale_, scope_->cutoff);
    if (measure_ == Measure::kTime) strategy.margin *= objective.duration_weight;
    search_ = std::make_unique<BestFirst>(*scope_, factory, strategy);
    kept_value_ = kInfinite;
}

void Prover::keep_solution() {
    if (!search_->has_solution() || search_->solution_value() == kept_value_) return;
    kept_value_ = search_->solution_value();
    Plan plan = complete(instance_, outline_of(instance_, search_->solution_steps()));
    if (!plan_ || plan.value < plan_->value) plan_ = std::move(plan);
}

void Prover::adopt(const Prover& relaxed) {
    swaps_.adopt(relaxed.swaps_.cones());
    time_.adopt(relaxed.time_.cones());
    if (base_ == relaxed.base_) charges_.adopt(relaxed.charges_.cones());
    lower_bound_ = std::max(lower_bound_, relaxed.lower_bound_);
}

double Prover::solved_share() const {
    const ConeSolver& last = measure_ == Measure::kSwaps  ? swaps_
                             : measure_ == Measure::kTime ? time_
                                                          : charges_;
    return search_ || last.num_apexes() == 0 ? 1.0 : 1.0 * last.num_solved() / last.num_apexes();
}

std::optional<Plan> Prover::break_tie(const Plan& plan, Work work, Monitor& monitor) {
    const bool shorten = measure_ == Measure::kSwaps;
    if (!shorten && (measure_ != Measure::kTime || swap_weight_ > 0)) return std::nullopt;
    const Work until = monitor.work() + work;
    Team team(monitor.threads());
    search_.reset();
    if (!shorten && cones_pay()) swaps_.run(plan.swaps, until - work / 2, monitor, team);
    if (shorten ? time_.bound() >= plan.duration : swaps_.bound() >= plan.swaps) {
        return std::nullopt;
    }

    // The prover's symmetries need not keep durations when they are not the objective.
    const Symmetries none(circuit_.device.num_sites(), {});
    const Scope scope{circuit_, shorten ? none : symmetries_, shorten ? plan.duration : plan.swaps};
    const TimeObjective objective{.duration_weight = shorten,
                                  .swap_weight = !shorten,
                                  .most_time = plan.duration,
                                  .most_swaps = plan.swaps,
                                  .time_cones = &time_.cones(),
                                  .swap_cones = &swaps_.cones()};
    BestFirst dive(scope, [&] { return make_time_space(scope, objective); }, {.grain = kInfinite});
    dive.run(until, monitor, team);
    if (!dive.has_solution()) return std::nullopt;
    return complete(instance_, outline_of(instance_, dive.solution_steps()));
}

}  // namespace bnb
