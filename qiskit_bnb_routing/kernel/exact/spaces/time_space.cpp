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
        progress_fields_.add_to(
            packing_, circuit_,
            circuit_.has_merges || circuit_.reorders ? ProgressFields::kInKey : kSlotsPerTimeEra);
        label_.add_labels(packing_, most_time_);
        if (counts_swaps()) swaps_field_ = packing_.add_label(most_swaps_);
    }

  private:
    static constexpr Work kWorkPerChild = 80;
    static constexpr Work kWorkPerChildWire = 26;
    static constexpr Work kWorkPerPackedTime = 20;

    // A ready gate that needs no SWAP.
    struct Runnable {
        const Task* task;
        Time start;         // At the latest, wherever its unplaced qubits are.
        Time soonest_swap;  // Of either qubit.
        bool has_detour;    // Unless it goes first, two SWAPs in a row do.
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
        start_routing();
        if (is_cone()) return try_task(circuit_.tasks[scope_.apex]);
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
        longest_cone_ = highest_cone(*objective_.time_cones);
        routing_.for_each_ready([&](const Task& task) { try_task(task); });
        for_each_swap([&](Arc arc) { try_swap(arc); });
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
            // A mate or a bridge could hold a gate up as well as a SWAP.
            if (task.is_gate && !task.has_mates && !instance_.has_bridges) add_runnable(task);
            if (task.is_gate && !routing_.are_adjacent(task.qubit(0), task.qubit(1))) return;
            const Time start = start_of(task);
            const Arc arc = task.is_gate ? device_.arc(routing_.site(task.qubit(0)),
                                                       routing_.site(task.qubit(1)))
                                         : kNone;
            const Time end = start + duration_of(task, arc, false);
            if (time_ordered_ && !task.mergeable && end < deadline_) {
                deadline_ = end;
                urgent_ = &task;
            }
        });
    }

    void add_runnable(const Task& gate) {
        const Site first = routing_.site(gate.qubit(0));
        const Site second = routing_.site(gate.qubit(1));
        if (first >= 0 && second >= 0) {
            if (device_.distance(first, second) > 1) return;
            runnable_.push_back({&gate, start_of(gate),
                                 std::min(clocks_.free(first), clocks_.free(second)),
                                 time_ordered_ && circuit_.parting_takes_two_swaps});
            return;
        }
        if (routing_.stage(gate.qubit(0)).fill_varies || routing_.stage(gate.qubit(1)).fill_varies)
            return;
        Time start = wires_done(gate);
        if (const Site placed = std::max(first, second); placed >= 0) {
            start = std::max(start, clocks_.free(placed));
            for (const Link& link : device_.links(placed)) {
                if (routing_.is_empty(link.to)) start = std::max(start, clocks_.free(link.to));
            }
        } else {
            for (Site site = 0; site < device_.num_sites(); ++site) {
                if (routing_.is_empty(site)) start = std::max(start, clocks_.free(site));
            }
        }
        runnable_.push_back({&gate, start, 0, false});
    }

    void forget_runnable_tasks() {
        runnable_.clear();
        urgent_ = nullptr;
        deadline_ = kInfinite;
    }

    // A gate that could go before this move, a task or else a SWAP of two qubits, had better do so
    // unless a SWAP moves one of its qubits first. Exchanging the two is no detour, as that could
    // as well follow the gate.
    Time bound_for_passing_over(Time start, const Task* task, Qubit first = kVacant,
                                Qubit second = kVacant) const {
        const Time swap = circuit_.extremes.least_swap_duration;
        Time bound = 0;
        for (const Runnable& gate : runnable_) {
            const bool goes_first = time_ordered_ && gate.start != start
                                        ? gate.start < start
                                        : task == nullptr || gate.task < task;
            if (!goes_first) continue;
            const bool is_exchange =
                std::minmax(first, second) ==
                std::minmax(gate.task->slots[0].wire, gate.task->slots[1].wire);
            const int swaps = gate.has_detour ? 2 + is_exchange : 1;
            bound = std::max(bound, (time_ordered_ ? start : gate.soonest_swap) + swaps * swap +
                                        (*objective_.time_cones)[gate.task->number]);
        }
        return bound;
    }

    Time wires_done(const Task& task) const {
        Time done = 0;
        for (Slot slot : task.slots) done = std::max(done, clocks_.done(slot.wire));
        return done;
    }

    Time start_of(const Task& task) const {
        Time start = wires_done(task);
        if (!task.is_gate) return start;
        for (Qubit qubit : {task.qubit(0), task.qubit(1)}) {
            start = std::max({start, clocks_.free(routing_.site(qubit)), first_fill(qubit)});
        }
        return start;
    }

    // A qubit runs its leading fillers where it is placed, or else has had a SWAP.
    Time first_fill(Qubit qubit) const {
        const Stage& stage = routing_.stage(qubit);
        if (!stage.fill_varies || is_cone() || routing_.has_begun(qubit)) return 0;
        return std::min(fill_time(circuit_, stage, routing_.site(qubit)),
                        stage.least_fill + circuit_.extremes.least_swap_duration);
    }

    Time duration_of(const Task& task, Arc arc, bool merged) const {
        if (task.is_gate) return instance_.gate_duration(task.op, arc, merged);
        if (task.num_qubits == 0 || !routing_.is_placed(task.qubit(0))) return task.least_duration;
        return instance_.local_duration(task.op, routing_.site(task.qubit(0)));
    }

    // Says whether any place is left.
    bool confine_fresh_gate(const Task& gate) {
        const Time soonest = std::max(wires_done(gate), clocks_.floor());
        if (soonest >= deadline_ ||
            leaves_out(weigh(bound_for_passing_over(soonest, &gate), swaps_)))
            return false;
        bound_.by_wires(routing_, clocks_);
        confine(gate, [&](Qubit qubit, const Meeting& meeting, int distance) {
            const Time met =
                bound_.earliest_meeting(routing_, qubit, meeting, distance - meeting.reach);
            return weigh(met + (*objective_.time_cones)[meeting.task], swaps_);
        });
        return true;
    }

    void try_task(const Task& task) {
        if (is_fresh(task) && !confine_fresh_gate(task)) return;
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
        for_each_bridge(task, [&](Arc in, Arc out) { try_bridge(task, in, out); });
    }

    // Like a SWAP, a bridge may wait for the middle qubit's fillers if that gets it done sooner.
    void try_bridge(const Task& gate, Arc in, Arc out) {
        const Site middle = device_.head(in);
        Time start = std::max(start_of(gate), clocks_.free(middle));
        FillerSplits& splits = splits_[0];
        find_splits(splits, middle, middle, start);
        Time soonest_done = kInfinite;
        while (start < deadline_) {
            const Time end = start + instance_.bridge_duration(gate.op, in, out);
            if (end + splits.time_after() < soonest_done) {
                soonest_done = end + splits.time_after();
                const size_t mark = clocks_.mark();
                clocks_.occupy(middle, end);
                if (!routing_.is_empty(middle))
                    clocks_.set_done(routing_.occupant(middle), soonest_done);
                ++swaps_;
                with_step({StepKind::kBridge, gate.op, middle, kNone, start},
                          [&] { append(gate, start, end, 0); });
                --swaps_;
                clocks_.rewind(mark);
            }
            start = splits.next_end();
            if (start != kInfinite) splits.wait_until(start);
        }
    }

    void append(const Task& task, Time start, Time end, Cost known) {
        if (leaves_out(known)) return;
        const size_t mark = clocks_.mark();
        if (time_ordered_) clocks_.raise_floor(start);
        routing_.advance(task);
        for (Slot slot : task.slots) {
            const Site site = slot.wire < circuit_.num_qubits ? routing_.site(slot.wire) : kNone;
            const bool ends_group = routing_.progress(slot.wire) >= slot.group_end;
            const Time fill = ends_group ? fill_time(circuit_, routing_.stage(slot.wire), site) : 0;
            clocks_.set_done(slot.wire, end + fill);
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
        if (qubit == kVacant) return splits.clear();
        splits.reset(circuit_, routing_.stage(qubit), from, to, clocks_.done(qubit), earliest);
    }

    // Most SWAPs fail this test, which needs no change to the routing.
    bool is_too_late(Time start, Time end, Site from, Site to) {
        Time bound =
            bound_for_passing_over(start, nullptr, routing_.occupant(from), routing_.occupant(to));
        if (time_ordered_) bound = std::max(bound, start + longest_cone_);
        for (Site site : {from, to}) {
            if (!routing_.is_empty(site)) {
                bound = std::max(bound, end + next_cone(routing_.occupant(site)));
            }
        }
        return leaves_out(weigh(bound, swaps_ + 1));
    }

    Time next_cone(int wire) const { return routing_.highest_cone(wire, *objective_.time_cones); }

    void append_swap(Arc arc, const Delay& delay, Time end) {
        const Site from = device_.tail(arc);
        const Site to = device_.head(arc);
        if (is_too_late(delay.start, end, from, to)) return;
        const size_t mark = clocks_.mark();
        if (time_ordered_) clocks_.raise_floor(delay.start);
        clocks_.occupy(from, end);
        clocks_.occupy(to, end);
        const Qubit first = routing_.occupant(from);
        const Qubit second = routing_.occupant(to);
        clocks_.set_done(first, delay.first_done);
        clocks_.set_vacated(first, second == kVacant ? from : kNone);
        if (second != kVacant) {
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
        charge(kWorkPerChild + kWorkPerChildWire * weighted_wires());
        const int left = routing_.slots_left();
        if (left == 0 && next_to_place() == kNone) {
            add_goal(weigh(bound_.finish(routing_, clocks_), swaps_));
        }
        const Time by_wires = bound_.by_wires(routing_, clocks_);
        Time time = 0;
        Cost swaps = 0;
        if (counts_swaps()) {
            time = bound_.by_meetings(routing_, by_wires, kInfinite);
            swaps = swaps_ + moves_needed(circuit_, routing_, *objective_.swap_cones, kInfinite);
        } else {
            time = bound_.by_meetings(routing_, std::max(by_wires, known_bound()), window());
        }
        const Cost bound = weigh(time, swaps);
        if (leaves_out(bound)) return;
        charge(kWorkPerPackedTime * label_.num_times());
        choose_kept_sites();
        add_child(bound, rank_of(left, swaps), sites_, [&](Word* record, const Site* image) {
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
    Cost swaps_ = 0;  // Bridges included.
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
    if (objective.use_lanes && objective.swap_cones == nullptr) {
        if (auto space = make_lane_space(scope, *objective.time_cones)) return space;
    }
    return std::make_unique<TimeSpace>(scope, objective);
}

}  // namespace bnb
