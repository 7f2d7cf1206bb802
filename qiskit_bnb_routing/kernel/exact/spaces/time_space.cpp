// Shortest makespan, alone or weighed against SWAPs. Operations are appended in the order of their
// start times. The key is the layout and the progress; the label is the paper's depth vector.
#include <array>

#include "exact/spaces/clocks.hpp"
#include "exact/spaces/depth_label.hpp"
#include "exact/spaces/fillers.hpp"
#include "exact/spaces/routing_space.hpp"
#include "exact/spaces/spaces.hpp"
#include "exact/spaces/swap_bound.hpp"
#include "exact/spaces/time_bound.hpp"

namespace bnb {
namespace {

class TimeSpace final : public RoutingSpace {
  public:
    TimeSpace(const Scope& scope, const TimeObjective& objective)
        : RoutingSpace(scope),
          objective_(objective),
          most_time_(largest(objective.most_time, objective.duration_weight)),
          most_swaps_(largest(objective.most_swaps, objective.swap_weight)),
          bound_(scope, *objective.time_cones),
          clocks_(circuit_),
          label_(circuit_, routing_, clocks_),
          sites_(circuit_.num_qubits),
          has_finals_(circuit_.num_qubits, false),
          time_ordered_(!instance_.layered) {
        for (Op op : circuit_.finals) {
            for (Qubit qubit : instance_.qubits_of(op)) has_finals_[qubit] = true;
        }
        label_.add_keys(packing_);
        progress_fields_.add_to(packing_, circuit_,
                                circuit_.has_merges ? ProgressFields::kInKey : kSlotsPerTimeEra);
        label_.add_labels(packing_, most_time_);
        if (counts_swaps()) swaps_field_ = packing_.add_label(most_swaps_);
    }

  private:
    // A ready gate whose qubits are adjacent.
    struct Runnable {
        const Task* task;
        Time start;
        Time soonest_swap;  // Of either qubit.
    };
    struct Delay {
        Time start;
        Time first_done;
        Time second_done;
    };

    Cost largest(Cost cap, Cost weight) const {
        return weight == 0 ? cap : std::min(cap, scope_.cutoff / weight);
    }
    bool counts_swaps() const { return objective_.swap_cones != nullptr; }

    void start() override {
        clocks_.rewind(0);
        swaps_ = 0;
        forget_runnable_tasks();
        for (const Progress& progress : scope_.starts) {
            reset_routing(progress);
            try_task(circuit_.tasks[scope_.apex]);
        }
        if (is_cone()) return;
        start_whole_circuit();
        for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
            clocks_.set_done(qubit,
                             fill_time(circuit_, routing_.stage(qubit), routing_.site(qubit)));
        }
        offer();
    }

    void expand_state(const Word* record) override {
        unpack_routing(record);
        label_.unpack(record);
        swaps_ = counts_swaps() ? swaps_field_.get(record) : 0;
        if (const Qubit qubit = next_to_place(); qubit != kNone) {
            return for_each_empty_site(qubit, [&](Site site) {
                const size_t mark = clocks_.mark();
                clocks_.set_done(qubit, fill_time(circuit_, routing_.stage(qubit), site));
                offer();
                clocks_.rewind(mark);
            });
        }
        find_runnable_tasks();
        longest_cone_ = 0;
        for (int wire = 0; wire < circuit_.num_wires(); ++wire) {
            longest_cone_ = std::max(longest_cone_, next_cone(wire));
        }
        routing_.for_each_ready([&](const Task& task) { try_task(task); });
        for_each_swap([](Qubit) { return true; }, [&](Arc arc) { try_swap(arc); });
    }

    Qubit next_to_place() const {
        if (!objective_.place_first) return kNone;
        const auto found = std::ranges::find(routing_.sites(), kUnplaced);
        return found == routing_.sites().end()
                   ? kNone
                   : static_cast<Qubit>(found - routing_.sites().begin());
    }

    // A task that could end before the next operation starts fits into idle time, so it goes first.
    void find_runnable_tasks() {
        forget_runnable_tasks();
        routing_.for_each_ready([&](const Task& task) {
            if (task.is_gate && !routing_.are_adjacent(task.qubit(0), task.qubit(1))) return;
            const Time start = start_of(task);
            Arc arc = kNone;
            if (task.is_gate) {
                const Site first = routing_.site(task.qubit(0));
                const Site second = routing_.site(task.qubit(1));
                arc = device_.arc(first, second);
                runnable_.push_back(
                    {&task, start, std::min(clocks_.free(first), clocks_.free(second))});
            }
            const Time end = start + duration_of(task, arc, false);
            if (time_ordered_ && !task.mergeable && end < deadline_) {
                deadline_ = end;
                urgent_ = &task;
            }
        });
    }

    void forget_runnable_tasks() {
        runnable_.clear();
        urgent_ = nullptr;
        deadline_ = kInfinite;
    }

    // A gate that could go before this move, a task or else a SWAP, had better do so, unless a
    // SWAP moves one of its qubits first.
    Time bound_for_passing_over(Time start, const Task* task) const {
        Time bound = 0;
        for (const Runnable& gate : runnable_) {
            const bool goes_first = time_ordered_ && gate.start != start
                                        ? gate.start < start
                                        : task == nullptr || gate.task < task;
            if (!goes_first) continue;
            const Time swap_start = time_ordered_ ? start : gate.soonest_swap;
            bound = std::max(bound, swap_start + circuit_.extremes.least_swap_duration +
                                        next_cone(gate.task->qubit(0)));
        }
        return bound;
    }

    Time start_of(const Task& task) const {
        Time start = 0;
        for (Slot slot : task.slots) start = std::max(start, clocks_.done(slot.wire));
        if (!task.is_gate) return start;
        for (Qubit qubit : {task.qubit(0), task.qubit(1)}) {
            start = std::max({start, clocks_.free(routing_.site(qubit)), first_fill(qubit)});
        }
        return start;
    }

    // A qubit runs its leading fillers where it is placed, or else has had a SWAP.
    Time first_fill(Qubit qubit) const {
        const Stage& stage = routing_.stage(qubit);
        if (!stage.fill_varies || routing_.progress(qubit) > 0 || is_cone()) return 0;
        return std::min(fill_time(circuit_, stage, routing_.site(qubit)),
                        stage.least_fill + circuit_.extremes.least_swap_duration);
    }

    Time duration_of(const Task& task, Arc arc, bool merged) const {
        if (task.is_gate) return instance_.gate_duration(task.op, arc, merged);
        if (task.num_qubits == 0 || !routing_.is_placed(task.qubit(0))) return task.least_duration;
        return instance_.local_duration(task.op, routing_.site(task.qubit(0)));
    }

    void try_task(const Task& task) {
        const auto try_on = [&](Arc arc) {
            const Time start = start_of(task);
            if (start >= deadline_ && &task != urgent_) return;
            const Cost bound =
                &task == urgent_ ? 0 : weigh(bound_for_passing_over(start, &task), swaps_);
            with_step(Step::run(task.op), [&] {
                append(task, start, start + duration_of(task, arc, false), bound);
                if (!task.mergeable) return;
                ++swaps_;
                with_swap(StepKind::kMergedSwap, arc, 0, [&] {
                    append(task, start, start + duration_of(task, arc, true), bound);
                });
                --swaps_;
            });
        };
        task.is_gate ? for_each_arc(task, try_on) : try_on(kNone);
    }

    void append(const Task& task, Time start, Time end, Cost known) {
        // The last task makes a goal as well as a child, which are counted as two moves.
        if (routing_.slots_left() > size_of(task.slots) && leaves_out(known)) return;
        const size_t mark = clocks_.mark();
        if (time_ordered_) clocks_.raise_floor(start);
        routing_.advance(task);
        for (Slot slot : task.slots) {
            const Site site = slot.wire < circuit_.num_qubits ? routing_.site(slot.wire) : kNone;
            clocks_.set_done(slot.wire, end + fill_time(circuit_, routing_.stage(slot.wire), site));
            if (site < 0) continue;
            clocks_.occupy(site, end);
            clocks_.set_vacated(slot.wire, kNone);
        }
        offer();
        routing_.retreat(task);
        clocks_.rewind(mark);
    }

    // Besides starting at once, a SWAP may wait for fillers if that gets either qubit done sooner.
    void try_swap(Arc arc) {
        const Site from = device_.tail(arc);
        const Site to = device_.head(arc);
        Time start = std::max(clocks_.free(from), clocks_.free(to));
        if (start >= deadline_) return;
        if (!label_.tracks_wires()) {
            const Time end = start + instance_.swap_duration(arc);
            return append_swap(arc, {start, end, end}, end);
        }
        find_splits(splits_[0], from, to, start);
        find_splits(splits_[1], to, from, start);
        delays_.clear();
        while (start < deadline_) {
            const Time end = start + instance_.swap_duration(arc);
            const Delay delay{start, end + splits_[0].time_after(), end + splits_[1].time_after()};
            if (std::ranges::none_of(delays_, [&](const Delay& sooner) {
                    return sooner.first_done <= delay.first_done &&
                           sooner.second_done <= delay.second_done;
                })) {
                delays_.push_back(delay);
                append_swap(arc, delay, end);
            }
            start = std::min(splits_[0].next_end(), splits_[1].next_end());
            if (start == kInfinite) break;
            for (FillerSplits& splits : splits_) splits.wait_until(start);
        }
    }

    void find_splits(FillerSplits& splits, Site from, Site to, Time earliest) const {
        const Qubit qubit = routing_.occupant(from);
        if (qubit == kNone) return splits.clear();
        splits.reset(circuit_, routing_.stage(qubit), from, to, clocks_.done(qubit), earliest);
    }

    // Most SWAPs fail this test, which needs no change to the routing.
    bool is_too_late(Time start, Time end, Site from, Site to) {
        Time bound = bound_for_passing_over(start, nullptr);
        if (time_ordered_) bound = std::max(bound, start + longest_cone_);
        for (Site site : {from, to}) {
            if (!routing_.is_empty(site)) {
                bound = std::max(bound, end + next_cone(routing_.occupant(site)));
            }
        }
        return leaves_out(weigh(bound, swaps_ + 1));
    }

    Time next_cone(int wire) const {
        const int task = routing_.stage(wire).task;
        return task == kNone ? 0 : (*objective_.time_cones)[task];
    }

    void append_swap(Arc arc, const Delay& delay, Time end) {
        const Site from = device_.tail(arc);
        const Site to = device_.head(arc);
        if (routing_.slots_left() > 0 && is_too_late(delay.start, end, from, to)) return;
        const size_t mark = clocks_.mark();
        if (time_ordered_) clocks_.raise_floor(delay.start);
        clocks_.occupy(from, end);
        clocks_.occupy(to, end);
        const Qubit first = routing_.occupant(from);
        const Qubit second = routing_.occupant(to);
        clocks_.set_done(first, delay.first_done);
        clocks_.set_vacated(first, second == kNone ? from : kNone);
        if (second != kNone) {
            clocks_.set_done(second, delay.second_done);
            clocks_.set_vacated(second, kNone);
        }
        ++swaps_;
        with_swap(StepKind::kSwap, arc, delay.start, [&] { offer(); });
        --swaps_;
        clocks_.rewind(mark);
    }

    Cost weigh(Time time, Cost swaps) const {
        if (time > most_time_ || swaps > most_swaps_) return kInfinite;
        return objective_.duration_weight * time + objective_.swap_weight * swaps;
    }

    void offer() {
        charge(80 + 26 * circuit_.num_wires());
        const int left = routing_.slots_left();
        if (left == 0 && next_to_place() == kNone) {
            add_goal(weigh(bound_.finish(routing_, clocks_), swaps_));
        }
        const Time by_wires = bound_.by_wires(routing_, clocks_);
        Time time = 0;
        Cost swaps = 0;
        if (counts_swaps()) {
            time = bound_.by_meetings(routing_, by_wires, kInfinite);
            swaps = swaps_ + swaps_needed(circuit_, routing_, *objective_.swap_cones, kInfinite);
        } else {
            time = bound_.by_meetings(routing_, std::max(by_wires, known_bound()), window());
        }
        const Cost bound = weigh(time, swaps);
        if (!admit(bound)) return;
        charge(20 * label_.num_times());
        choose_kept_sites();
        const auto rank = static_cast<uint32_t>(left << 8 | std::min<Cost>(swaps, 255));
        add_child(bound, rank, sites_, [&](Word* record, const Site* image) {
            label_.pack(record, sites_, image, by_wires - bound_.longest_finish());
            if (counts_swaps()) swaps_field_.put(record, swaps_);
        });
    }

    // A qubit that is wholly finished is as good as an empty site, once no other needs one.
    void choose_kept_sites() {
        const bool all_placed = !routing_.any_gate_awaits_placement() && next_to_place() == kNone;
        for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
            const Site site = sites_[qubit] = routing_.site(qubit);
            if (!all_placed || site < 0 || routing_.stage(qubit).task != kNone ||
                has_finals_[qubit]) {
                continue;
            }
            if (clocks_.done(qubit) <= clocks_.free(site) && label_.remembers(site)) {
                sites_[qubit] = kGone;
            }
        }
    }

    TimeObjective objective_;
    Time most_time_;
    Cost most_swaps_;
    TimeBound bound_;
    Clocks clocks_;
    DepthLabel label_;
    Cost swaps_ = 0;
    std::vector<Site> sites_;
    std::vector<uint8_t> has_finals_;
    bool time_ordered_;

    std::vector<Runnable> runnable_;
    const Task* urgent_ = nullptr;
    Time deadline_ = kInfinite;  // When the urgent task would end.
    Time longest_cone_ = 0;      // Among the tasks that are next on some wire.
    std::array<FillerSplits, 2> splits_;
    std::vector<Delay> delays_;
    Field swaps_field_;
};

}  // namespace

std::unique_ptr<Space> make_time_space(const Scope& scope, const TimeObjective& objective) {
    if (objective.swap_cones == nullptr) {
        if (auto space = make_lane_space(scope, *objective.time_cones)) return space;
    }
    return std::make_unique<TimeSpace>(scope, objective);
}

}  // namespace bnb
