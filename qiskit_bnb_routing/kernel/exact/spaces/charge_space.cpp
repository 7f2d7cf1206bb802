// Fewest native gates, or least error. A gate may be cheaper on another edge or carry a SWAP with
// it, so running it is a move. The key is the layout and the progress; the label is the excess of
// the charges so far over the least that those operations could have been charged.
#include <numeric>

#include "exact/spaces/routing_space.hpp"
#include "exact/spaces/spaces.hpp"
#include "exact/spaces/swap_bound.hpp"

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
          least_move_(least_move_charge(circuit_)),
          final_readouts_(circuit_.num_qubits, 0),
          last_sited_(circuit_.num_qubits, kNone) {
        progress_fields_.add_to(packing_, circuit_, ProgressFields::kInKey);
        excess_field_ = packing_.add_cost(scope.cutoff);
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
    static constexpr Work kWorkPerChild = 40;
    static constexpr Work kWorkPerChildWire = 14;
    static constexpr Work kWorkPerSwap = 15;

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

    Cost least_bridge(const Task& gate) const {
        return circuit_.extremes.least_bridge_charge(gate.op) - gate.least_charge;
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

    bool is_apex(const Task& task) const { return task.number == scope_.apex; }

    void start() override {
        start_routing();
        passing_over_ = 0;
        if (is_cone()) return try_task(circuit_.tasks[scope_.apex], 0);
        unsettle_all();
        try_child(0);
    }

    // A ready gate may as well run before any move tried later, unless a SWAP moves one of its
    // qubits first. Among mates, a merged SWAP could be that one, or could be its own.
    void expand_state(const Word* record) override {
        unpack_routing(record);
        const Cost excess = excess_field_.get(record);
        passing_over_ = 0;
        passed_over_.clear();
        for (const Task* task : ready_by_cone(cones_)) {
            if (!leaves_out(excess + passing_over_)) try_task(*task, excess);
            if (!task->is_gate || (task->has_mates && circuit_.has_merges)) continue;
            passed_over_.push_back(task);
            passing_over_ = std::max(passing_over_, least_swap_ + cones_[task->number]);
        }
        if (leaves_out(excess + least_swap_ + highest_cone(cones_))) return;
        for_each_swap([&](Arc arc) { try_swap(arc, excess); });
    }

    void try_swap(Arc arc, Cost excess) {
        const Qubit first = routing_.occupant(device_.tail(arc));
        const Qubit second = routing_.occupant(device_.head(arc));
        const auto may_move = [&](Qubit qubit) {
            return qubit == first || qubit == second ||
                   (second == kVacant && !routing_.is_placed(qubit));
        };
        Cost to_come = 0;
        for (const Task* gate : passed_over_) {
            const Cost swap =
                may_move(gate->qubit(0)) || may_move(gate->qubit(1)) ? 0 : least_swap_;
            to_come = std::max(to_come, swap + cones_[gate->number]);
        }
        charge(kWorkPerSwap);
        const Cost charged = excess + instance_.swap_charge(arc);
        if (leaves_out(charged + to_come)) return;
        unsettle(first);
        unsettle(second);
        with_swap(StepKind::kSwap, arc, 0, [&] { try_child(charged); });
    }

    void try_task(const Task& task, Cost excess) {
        if (is_fresh(task)) {
            confine(task, [&](Qubit qubit, const Meeting& meeting, int distance) {
                return excess + approach(qubit, meeting, distance - 1) + cones_[meeting.task];
            });
        }
        if (task.is_gate) {
            for_each_arc(task, [&](Arc arc) { try_gate(task, arc, excess); });
            for_each_bridge(task, [&](Arc in, Arc out) { try_bridge(task, in, out, excess); });
        } else if (routing_.is_placed(task.qubit(0))) {
            try_readout(task, routing_.site(task.qubit(0)), excess);
        } else {
            for_each_empty_site(task.qubit(0), [&](Site site) { try_readout(task, site, excess); });
        }
    }

    void try_gate(const Task& gate, Arc arc, Cost excess) {
        with_step(Step::run(gate.op), [&] {
            try_after(gate, excess + instance_.gate_charge(gate.op, arc, false));
            if (!merge_may_pay(gate)) return;
            with_swap(StepKind::kMergedSwap, arc, 0,
                      [&] { try_after(gate, excess + instance_.gate_charge(gate.op, arc, true)); });
        });
    }

    void try_bridge(const Task& gate, Arc in, Arc out, Cost excess) {
        const Cost charged = excess + instance_.bridge_charge(gate.op, in, out) -
                             (is_apex(gate) ? least_bridge(gate) : 0);
        with_step(Step::bridge(gate.op, device_.head(in)), [&] { try_after(gate, charged); });
    }

    void try_readout(const Task& task, Site site, Cost excess) {
        with_step(Step::run(task.op),
                  [&] { try_after(task, excess + instance_.local_charge(task.op, site)); });
    }

    void try_after(const Task& task, Cost charged) {
        const Cost excess = charged - task.least_charge;
        BNB_ASSERT(excess >= 0);
        if (leaves_out(excess + passing_over_)) return;
        routing_.advance(task);
        unsettle_after(task);
        try_child(excess);
        routing_.retreat(task);
    }

    void try_child(Cost excess) {
        charge(kWorkPerChild + kWorkPerChildWire * weighted_wires());
        with_free_tasks_done([&](const Task& task) { return is_free(task); },
                             [&] { offer(excess); });
    }

    void offer(Cost excess) {
        const int left = routing_.slots_left();
        if (left == 0) finish(excess);
        const Cost bound = excess + excess_to_come(window() - excess);
        if (leaves_out(bound)) return;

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
            bound = std::max(bound, routing_.highest_cone(qubit, cones_));
            if (!routing_.is_placed(qubit)) continue;
            if (final_readouts_[qubit] > 0 && !has_sited_tasks(qubit)) {
                parked += final_readouts_[qubit] * readout_excess(routing_.site(qubit));
            }
            const int16_t* distances = device_.distances_from(routing_.site(qubit));
            for (const Meeting& meeting : stage.upward_meetings) {
                const Site site = routing_.site(meeting.partner);
                if (site < 0 || distances[site] == 1 || routing_.ran_early(meeting.task)) continue;
                if (distances[site] == Device::kUnreachable) return kInfinite;
                bound = std::max(
                    bound, approach(qubit, meeting, distances[site] - 1) + cones_[meeting.task]);
            }
            if (bound >= enough) return bound;
        }
        if (circuit_.reorders) {
            bound = std::max(bound, least_move_ * moves_to_join_pairs(circuit_, routing_));
        }
        // Either the finished qubits are read where they stand, or there is one more SWAP.
        return std::max(bound, std::min(bound + parked, least_swap_));
    }

    // Each gate that the two qubits run before they meet can carry one of the moves.
    Cost approach(Qubit qubit, const Meeting& meeting, int moves) const {
        const int merges = meeting.own_merges - routing_.stage(qubit).merges_before +
                           meeting.partner_merges - routing_.stage(meeting.partner).merges_before;
        const auto price_of = [&](int count) {
            return std::min(count, merges) * least_merge_ +
                   std::max(count - merges, 0) * least_swap_;
        };
        if (meeting.reach == 1 || moves == 0) return price_of(moves);
        return std::min(price_of(moves),
                        price_of(moves - 1) + least_bridge(circuit_.tasks[meeting.task]));
    }

    const Cones& cones_;
    std::vector<Site> sites_;
    bool uniform_;
    Cost least_swap_;
    Cost least_merge_;
    Cost least_move_;  // A SWAP of either kind, or a bridge.
    std::vector<int> final_readouts_;
    std::vector<int> last_sited_;  // Per qubit, its last task whose site matters.
    std::vector<Site> sites_by_price_;
    std::vector<Qubit> most_read_;
    Field excess_field_;
    std::vector<const Task*> passed_over_;
    Cost passing_over_ = 0;  // The excess to come if none of those gates goes first.
};

}  // namespace

Cost least_move_charge(const TaskGraph& circuit) {
    const Extremes& extremes = circuit.extremes;
    Cost least = circuit.instance.swap_units * extremes.least_edge_price;
    for (const Task& task : circuit.tasks) {
        if (task.mergeable)
            least = std::min(least, extremes.least_merged_charge(task.op) - task.least_charge);
        if (task.bridgeable)
            least = std::min(least, extremes.least_bridge_charge(task.op) - task.least_charge);
    }
    return least;
}

std::unique_ptr<Space> make_charge_space(const Scope& scope, const Cones& cones) {
    return std::make_unique<ChargeSpace>(scope, cones);
}

}  // namespace bnb
