#include "exact/spaces/time_bound.hpp"

#include <algorithm>

namespace bnb {

TimeBound::TimeBound(const Scope& scope, const Cones& cones)
    : circuit_(scope.circuit),
      cones_(cones),
      is_cone_(scope.apex != kNone),
      counts_finals_(circuit_.num_wires(), !is_cone_),
      least_merge_(circuit_.extremes.least_swap_duration),
      ready_(circuit_.num_wires()),
      origins_(circuit_.num_wires()) {
    for (const Task& task : circuit_.tasks) {
        if (is_cone_ && scope.cone[task.number]) {
            for (Slot slot : task.slots) counts_finals_[slot.wire] = true;
        }
        if (!task.mergeable) continue;
        least_merge_ = std::min(
            least_merge_, circuit_.extremes.least_merged_duration(task.op) - task.least_duration);
    }
    std::vector<Time> ends(circuit_.instance.num_wires, 0);
    for (Op op : circuit_.finals) {
        Time end = 0;
        for (int wire : circuit_.instance.wires_of(op)) end = std::max(end, ends[wire]);
        end += circuit_.extremes.most_local_duration(op);
        for (int wire : circuit_.instance.wires_of(op)) ends[wire] = end;
        longest_finish_ = std::max(longest_finish_, end);
    }
}

Time TimeBound::by_wires(const PartialRouting& routing, const Clocks& clocks) {
    Time bound = clocks.latest();
    for (int wire = 0; wire < circuit_.num_wires(); ++wire) {
        const Stage& stage = routing.stage(wire);
        Time ready = stage.fill_varies ? earliest_done(routing, clocks, wire) : clocks.done(wire);
        if (stage.task == kNone) {
            bound = std::max(bound, ready + (counts_finals_[wire] ? circuit_.tails[wire] : 0));
            continue;
        }
        const bool placed = wire < circuit_.num_qubits && routing.is_placed(wire);
        ready = std::max(ready, placed ? clocks.free(routing.site(wire)) : clocks.floor());
        bound = std::max(bound, ready + cones_[stage.task]);
        ready_[wire] = ready;
        origins_[wire] = ready - stage.work_before;
        if (circuit_.reorders) bound = std::max(bound, by_group(routing, wire));
    }
    return bound;
}

// The tasks left in the wire's group take their time in any order, before those of later groups.
Time TimeBound::by_group(const PartialRouting& routing, int wire) {
    const Stage& stage = routing.stage(wire);
    for (int task : stage.heads) {
        if (routing.ran_early(task)) origins_[wire] -= circuit_.tasks[task].least_duration;
    }
    const Stage& next = circuit_.stages[wire][routing.progress(wire) + stage.heads.size()];
    Time bound =
        std::max(ready_[wire] + routing.highest_cone(wire, cones_),
                 origins_[wire] + circuit_.stages[wire].back().work_before + circuit_.tails[wire]);
    for (int task : next.heads) {
        bound = std::max(bound, origins_[wire] + next.work_before + cones_[task]);
    }
    return bound;
}

Time TimeBound::by_meetings(const PartialRouting& routing, Time bound, Time enough) const {
    const Time swap = circuit_.extremes.least_swap_duration;
    for (Qubit qubit = 0; qubit < circuit_.num_qubits && bound < enough; ++qubit) {
        if (!routing.is_placed(qubit)) continue;
        const int16_t* distances = circuit_.device.distances_from(routing.site(qubit));
        for (const Meeting& meeting : routing.stage(qubit).upward_meetings) {
            const Site site = routing.site(meeting.partner);
            if (site < 0 || routing.ran_early(meeting.task)) continue;
            const int distance = distances[site];
            if (distance == Device::kUnreachable) return kInfinite;
            // Even shares of the moves are never better than the best shares.
            const Time later = std::max(reached(qubit, meeting.own_work),
                                        reached(meeting.partner, meeting.partner_work));
            const Time cone = cones_[meeting.task];
            if (later + distance / 2 * swap + cone <= bound) continue;
            bound = std::max(
                bound, earliest_meeting(routing, qubit, meeting, distance - meeting.reach) + cone);
        }
    }
    return bound;
}

// Waiting fillers may be quicker at another site, one SWAP away at least.
Time TimeBound::earliest_done(const PartialRouting& routing, const Clocks& clocks, int wire) const {
    const Stage& stage = routing.stage(wire);
    const Time done = clocks.done(wire);
    if (!routing.is_placed(wire)) return done;
    const Site site = routing.site(wire);
    Time end = done;
    Time saving = 0;
    for (auto op = stage.fillers.rbegin(); op != stage.fillers.rend() && end > clocks.free(site);
         ++op) {
        const Time here = circuit_.instance.local_duration(*op, site);
        end -= here;
        saving += here - circuit_.extremes.least_duration(*op);
    }
    return done - saving;
}

// The two qubits share the moves that bring them together, each on top of its own work.
Time TimeBound::earliest_meeting(const PartialRouting& routing, Qubit qubit, const Meeting& meeting,
                                 int moves) const {
    const Qubit partner = meeting.partner;
    Time own = reached(qubit, meeting.own_work);
    Time other = reached(partner, meeting.partner_work);
    int own_merges = meeting.own_merges - routing.stage(qubit).merges_before;
    int other_merges = meeting.partner_merges - routing.stage(partner).merges_before;
    for (; moves > 0; --moves) {
        const Time own_next =
            own + (own_merges > 0 ? least_merge_ : circuit_.extremes.least_swap_duration);
        const Time other_next =
            other + (other_merges > 0 ? least_merge_ : circuit_.extremes.least_swap_duration);
        const bool own_moves = own_next <= other_next;
        own = own_moves ? own_next : own;
        other = own_moves ? other : other_next;
        own_merges -= own_moves;
        other_merges -= !own_moves;
    }
    return std::max(own, other);
}

Time TimeBound::finish(const PartialRouting& routing, const Clocks& clocks) {
    const Instance& instance = circuit_.instance;
    Time makespan = clocks.latest();
    final_free_.assign(instance.num_wires, is_cone_ ? -kInfinite : 0);
    for (int source = 0; source < instance.num_wires; ++source) {
        const int wire = circuit_.wire_of[source];
        if (wire == kNone) continue;
        makespan = std::max(makespan, clocks.done(wire));
        if (counts_finals_[wire]) final_free_[source] = clocks.done(wire);
    }
    for (Op op : circuit_.finals) {
        Time end = -kInfinite;
        for (int wire : instance.wires_of(op)) end = std::max(end, final_free_[wire]);
        const auto qubits = instance.qubits_of(op);
        end += !qubits.empty() && routing.is_placed(qubits[0])
                   ? instance.local_duration(op, routing.site(qubits[0]))
                   : circuit_.extremes.least_duration(op);
        for (int wire : instance.wires_of(op)) final_free_[wire] = end;
        makespan = std::max(makespan, end);
    }
    return makespan;
}

}  // namespace bnb
