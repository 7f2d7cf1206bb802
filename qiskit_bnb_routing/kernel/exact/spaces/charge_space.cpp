// Fewest native gates, or least error. A gate may be cheaper on another edge or carry a SWAP with
// it, so running it is a move. The key is the layout and the progress; the label is the excess of
// the charges so far over the least that those operations could have been charged.
#include <numeric>

#include "exact/spaces/routing_space.hpp"
#include "exact/spaces/spaces.hpp"

namespace bnb {
namespace {

class ChargeSpace final : public RoutingSpace {
  public:
    ChargeSpace(const Scope& scope, const Cones& cones)
        : RoutingSpace(scope),
          cones_(cones),
          sites_(circuit_.num_qubits),
          uniform_(std::ranges::all_of(
              instance_.edge_prices,
              [&](Cost price) { return price == circuit_.extremes.least_edge_price; })),
          least_swap_(instance_.swap_units * circuit_.extremes.least_edge_price),
          least_merge_(least_swap_),
          final_readouts_(circuit_.num_qubits, 0),
          last_sited_(circuit_.num_qubits, kNone) {
        progress_fields_.add_to(packing_, circuit_, ProgressFields::kInKey);
        excess_field_ = packing_.add_label(scope.cutoff);
        for (const Task& task : circuit_.tasks) {
            const int sited = task.is_gate ? 2 : pays_readout(task.op);
            for (Slot slot : std::span(task.slots).first(sited)) {
                last_sited_[slot.wire] = slot.index;
            }
            if (task.mergeable) {
                const Cost merged = circuit_.extremes.least_merged_charge(task.op);
                least_merge_ = std::min(least_merge_, merged - task.least_charge);
            }
        }
        for (Op op : circuit_.finals) {
            if (pays_readout(op)) ++final_readouts_[instance_.qubits_of(op)[0]];
        }
        if (instance_.prices_readouts) rank_by_readouts();
    }

  private:
    void rank_by_readouts() {
        sites_by_price_.resize(device_.num_sites());
        std::iota(sites_by_price_.begin(), sites_by_price_.end(), 0);
        std::ranges::stable_sort(sites_by_price_, {},
                                 [&](Site site) { return instance_.readout_prices[site]; });
        for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
            if (final_readouts_[qubit] > 0) most_read_.push_back(qubit);
        }
        std::ranges::stable_sort(most_read_, {},
                                 [&](Qubit qubit) { return -final_readouts_[qubit]; });
    }

    bool pays_readout(Op op) const {
        return instance_.prices_readouts && instance_.operations[op].readout;
    }
    bool merge_may_pay(const Task& gate) const {
        const Operation& operation = instance_.operations[gate.op];
        return gate.mergeable && operation.merged_units < operation.units + instance_.swap_units;
    }
    bool is_free(const Task& task) const {
        if (!task.is_gate) return !pays_readout(task.op);
        return !merge_may_pay(task) && (uniform_ || instance_.operations[task.op].units == 0);
    }
    bool has_sited_tasks(Qubit qubit) const {
        return routing_.progress(qubit) <= last_sited_[qubit];
    }
    bool needs_site(Qubit qubit) const {
        return has_sited_tasks(qubit) ||
               (final_readouts_[qubit] > 0 && (routing_.is_placed(qubit) || !is_cone()));
    }
    bool any_awaits_site() const {
        for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
            if (routing_.site(qubit) == kUnplaced && needs_site(qubit)) return true;
        }
        return false;
    }
    Cost readout_excess(Site site) const {
        return instance_.readout_prices[site] - instance_.readout_prices[sites_by_price_[0]];
    }

    void start() override {
        passed_over_.clear();
        if (!is_cone()) {
            start_whole_circuit();
            unsettle_all();
            return try_child(0);
        }
        for (const Progress& progress : scope_.starts) {
            reset_routing(progress);
            try_task(circuit_.tasks[scope_.apex], 0);
        }
    }

    void expand_state(const Word* record) override {
        unpack_routing(record);
        const Cost excess = excess_field_.get(record);
        passed_over_.clear();
        routing_.for_each_ready([&](const Task& task) {
            try_task(task, excess);
            if (task.is_gate && routing_.are_adjacent(task.qubit(0), task.qubit(1))) {
                passed_over_.push_back(&task);
            }
        });
        for_each_swap([](Qubit) { return true; }, [&](Arc arc) { try_swap(arc, excess); });
    }

    // A gate that could run now had better do so before any move tried later, unless a SWAP moves
    // one of its qubits first.
    Cost excess_for_passing_over(Qubit moved, Qubit also_moved) const {
        Cost bound = 0;
        for (const Task* gate : passed_over_) {
            const auto is_moved = [&](int end) {
                return gate->qubit(end) == moved || gate->qubit(end) == also_moved;
            };
            const Cost swap = is_moved(0) || is_moved(1) ? 0 : least_swap_;
            bound = std::max(bound, swap + cones_[routing_.stage(gate->qubit(0)).task]);
        }
        return bound;
    }

    void try_swap(Arc arc, Cost excess) {
        const Qubit first = routing_.occupant(device_.tail(arc));
        const Qubit second = routing_.occupant(device_.head(arc));
        const Cost charged = excess + instance_.swap_charge(arc);
        if (!passed_over_.empty() && leaves_out(charged + excess_for_passing_over(first, second)))
            return;
        unsettle(first);
        unsettle(second);
        with_swap(StepKind::kSwap, arc, 0, [&] { try_child(charged); });
    }

    void try_task(const Task& task, Cost excess) {
        routing_.advance(task);
        if (task.is_gate) {
            for_each_arc(task, [&](Arc arc) { try_gate(task, arc, excess); });
        } else if (routing_.is_placed(task.qubit(0))) {
            try_readout(task, routing_.site(task.qubit(0)), excess);
        } else {
            for_each_empty_site(task.qubit(0), [&](Site site) { try_readout(task, site, excess); });
        }
        routing_.retreat(task);
    }

    void try_gate(const Task& gate, Arc arc, Cost excess) {
        with_step(Step::run(gate.op), [&] {
            try_after(gate, excess + instance_.gate_charge(gate.op, arc, false));
            if (!merge_may_pay(gate)) return;
            with_swap(StepKind::kMergedSwap, arc, 0,
                      [&] { try_after(gate, excess + instance_.gate_charge(gate.op, arc, true)); });
        });
    }

    void try_readout(const Task& task, Site site, Cost excess) {
        with_step(Step::run(task.op),
                  [&] { try_after(task, excess + instance_.local_charge(task.op, site)); });
    }

    void try_after(const Task& task, Cost charged) {
        const Cost excess = charged - task.least_charge;
        if (!passed_over_.empty() && leaves_out(excess + excess_for_passing_over(kNone, kNone)))
            return;
        // The apex of a cone may find tasks of other wires ready.
        if (is_cone() && &task == &circuit_.tasks[scope_.apex]) {
            unsettle_all();
        } else {
            unsettle_after(task);
        }
        try_child(excess);
    }

    void try_child(Cost excess) {
        charge(40 + 10 * circuit_.num_wires());
        with_free_tasks_done([&](const Task& task) { return is_free(task); },
                             [&] { offer(excess); });
    }

    void offer(Cost excess) {
        const int left = routing_.slots_left();
        if (left == 0) finish(excess);
        const Cost bound = excess + excess_to_come(window() - excess);
        if (!admit(bound)) return;

        const bool all_placed = !any_awaits_site();
        for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
            sites_[qubit] = all_placed && !needs_site(qubit) ? kGone : routing_.site(qubit);
        }
        add_child(bound, left, sites_,
                  [&](Word* record, const Site*) { excess_field_.put(record, excess); });
    }

    // Pays the final readouts. Qubits that are still unplaced take the best empty sites.
    void finish(Cost excess) {
        size_t placed = 0;
        auto candidate = sites_by_price_.begin();
        for (Qubit qubit : most_read_) {
            if (!needs_site(qubit)) continue;
            Site site = routing_.site(qubit);
            if (site < 0) {
                while (!routing_.is_empty(*candidate)) ++candidate;
                site = *candidate++;
                record_step(Step::place(qubit, site));
                ++placed;
            }
            excess += final_readouts_[qubit] * readout_excess(site);
        }
        add_goal(excess);
        forget_steps(placed);
    }

    Cost excess_to_come(Cost enough) const {
        Cost bound = 0;
        Cost parked = 0;
        for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
            const Stage& stage = routing_.stage(qubit);
            if (stage.task != kNone) bound = std::max(bound, cones_[stage.task]);
            if (!routing_.is_placed(qubit)) continue;
            if (final_readouts_[qubit] > 0 && !has_sited_tasks(qubit)) {
                parked += final_readouts_[qubit] * readout_excess(routing_.site(qubit));
            }
            const int16_t* distances = device_.distances_from(routing_.site(qubit));
            for (const Meeting& meeting : stage.upward_meetings) {
                const Site site = routing_.site(meeting.partner);
                if (site < 0) continue;
                if (distances[site] == Device::kUnreachable) return kInfinite;
                bound = std::max(
                    bound, approach(qubit, meeting, distances[site] - 1) + cones_[meeting.task]);
            }
            if (bound >= enough) return bound;
        }
        // Either the finished qubits are read where they stand, or there is one more SWAP.
        return std::max(bound, std::min(bound + parked, least_swap_));
    }

    // Each gate that the two qubits run before they meet can carry one of the moves.
    Cost approach(Qubit qubit, const Meeting& meeting, int moves) const {
        if (moves == 0) return 0;
        const int merges =
            circuit_.merges_until(qubit, routing_.progress(qubit), meeting.own_index) +
            circuit_.merges_until(meeting.partner, routing_.progress(meeting.partner),
                                  meeting.partner_index);
        return std::min(moves, merges) * least_merge_ + std::max(moves - merges, 0) * least_swap_;
    }

    const Cones& cones_;
    std::vector<Site> sites_;
    bool uniform_;
    Cost least_swap_;
    Cost least_merge_;
    std::vector<int> final_readouts_;
    std::vector<int> last_sited_;  // Per qubit, its last task whose site matters.
    std::vector<Site> sites_by_price_;
    std::vector<Qubit> most_read_;
    Field excess_field_;
    std::vector<const Task*> passed_over_;
};

}  // namespace

std::unique_ptr<Space> make_charge_space(const Scope& scope, const Cones& cones) {
    return std::make_unique<ChargeSpace>(scope, cones);
}

}  // namespace bnb
