// What the spaces that move qubits on a PartialRouting have in common: lazy placement, SWAPs and
// packing.
#pragma once

#include <algorithm>
#include <vector>

#include "exact/partial_routing.hpp"
#include "exact/search/space.hpp"
#include "exact/spaces/progress_fields.hpp"

namespace bnb {

class RoutingSpace : public Space {
  protected:
    explicit RoutingSpace(const Scope& scope) : Space(scope), routing_(circuit_) {
        // Two more values than sites: unplaced and gone.
        for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
            site_fields_.push_back(packing_.add_key(device_.num_sites() + 1));
        }
    }

    void reset_routing(const Progress& progress) {
        routing_.clear_sites();
        for (int wire = 0; wire < circuit_.num_wires(); ++wire) {
            routing_.set_progress(wire, progress[wire]);
        }
    }
    void start_whole_circuit() {
        reset_routing(Progress(circuit_.num_wires(), 0));
        for (Qubit qubit = 0; qubit < size_of(instance_.fixed_layout); ++qubit) {
            routing_.place(qubit, instance_.fixed_layout[qubit]);
            record_step(Step::place(qubit, instance_.fixed_layout[qubit]));
        }
    }

    void unpack_routing(const Word* record) {
        routing_.clear_sites();
        progress_fields_.unpack(record, circuit_, routing_);
        for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
            routing_.place(qubit, static_cast<Site>(site_fields_[qubit].get(record)) + kGone);
        }
    }

    // Adds the admitted child with `sites` in their canonical form. `fill` gets the record and the
    // image of each site, and writes the remaining fields.
    template <class Fill>
    void add_child(Cost bound, uint32_t rank, std::span<const Site> sites, Fill fill) {
        const int symmetry = scope_.symmetries.canonical(sites);
        const Site* image = scope_.symmetries.image(symmetry);
        add_record(bound, rank, symmetry, [&](Word* record) {
            for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
                const Site site = sites[qubit];
                site_fields_[qubit].put(record, (site < 0 ? site : image[site]) - kGone);
            }
            progress_fields_.pack(routing_, record);
            fill(record, image);
        });
    }

    // Calls `visit(arc)` for each arc that a ready gate can run on, with its qubits placed there.
    template <class Visit>
    void for_each_arc(const Task& gate, Visit visit) {
        const Qubit first = gate.qubit(0);
        const Qubit second = gate.qubit(1);
        if (routing_.is_placed(first) && routing_.is_placed(second)) {
            if (routing_.are_adjacent(first, second)) {
                visit(device_.arc(routing_.site(first), routing_.site(second)));
            }
        } else if (routing_.is_placed(first)) {
            for_each_site_beside(routing_.site(first), second, visit);
        } else if (routing_.is_placed(second)) {
            for_each_site_beside(routing_.site(second), first, [&](Arc arc) { visit(arc ^ 1); });
        } else {
            for_each_empty_site(first,
                                [&](Site site) { for_each_site_beside(site, second, visit); });
        }
    }

    // Calls `visit(site)` with the qubit placed on each empty site in turn.
    template <class Visit>
    void for_each_empty_site(Qubit qubit, Visit visit) {
        const bool is_first = std::ranges::all_of(routing_.sites(), [](Site at) { return at < 0; });
        for (Site site = 0; site < device_.num_sites(); ++site) {
            if (!routing_.is_empty(site) || (is_first && !scope_.symmetries.is_lowest(site))) {
                continue;
            }
            with_placed(qubit, site, [&] { visit(site); });
        }
    }

    // Calls `visit(arc)` once for each edge that has a qubit for which `may_move` holds.
    template <class MayMove, class Visit>
    void for_each_swap(MayMove may_move, Visit visit) {
        for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
            if (!routing_.is_placed(qubit) || !may_move(qubit)) continue;
            for (const Link& link : device_.links(routing_.site(qubit))) {
                const Qubit other = routing_.occupant(link.to);
                if (other == kNone || other > qubit || !may_move(other)) visit(link.arc);
            }
        }
    }

    // Runs what is ready on the listed wires, and all that follows from it, as long as `is_free`
    // says that waiting could gain nothing. Calls `visit()` then, and takes it all back.
    template <class IsFree, class Visit>
    void with_free_tasks_done(IsFree is_free, Visit visit) {
        while (!unsettled_.empty()) {
            const int next = routing_.stage(unsettled_.back()).task;
            unsettled_.pop_back();
            if (next == kNone) continue;
            const Task& task = circuit_.tasks[next];
            if (task.is_gate && !routing_.are_adjacent(task.qubit(0), task.qubit(1))) continue;
            if (!is_free(task) || !routing_.is_ready(task)) continue;
            routing_.advance(task);
            settled_.push_back(&task);
            record_step(Step::run(task.op));
            unsettle_after(task);
        }
        visit();
        for (const Task* task : settled_) routing_.retreat(*task);
        forget_steps(settled_.size());
        settled_.clear();
    }
    void unsettle(int wire) {
        if (wire != kNone) unsettled_.push_back(wire);
    }
    void unsettle_all() {
        for (int wire = 0; wire < circuit_.num_wires(); ++wire) unsettle(wire);
    }
    void unsettle_after(const Task& task) {
        // The task may have closed its layer.
        if (instance_.layered) return unsettle_all();
        for (Slot slot : task.slots) unsettle(slot.wire);
    }

    // Calls `visit()` with the arc's sites swapped.
    template <class Visit>
    void with_swap(StepKind kind, Arc arc, Time not_before, Visit visit) {
        const Site first = device_.tail(arc);
        const Site second = device_.head(arc);
        routing_.exchange(first, second);
        with_step({kind, kNone, first, second, not_before}, visit);
        routing_.exchange(first, second);
    }

    PartialRouting routing_;
    ProgressFields progress_fields_;

  private:
    template <class Visit>
    void with_placed(Qubit qubit, Site site, Visit visit) {
        routing_.place(qubit, site);
        with_step(Step::place(qubit, site), visit);
        routing_.lift(qubit);
    }

    template <class Visit>
    void for_each_site_beside(Site site, Qubit qubit, Visit visit) {
        for (const Link& link : device_.links(site)) {
            if (routing_.is_empty(link.to)) with_placed(qubit, link.to, [&] { visit(link.arc); });
        }
    }

    std::vector<Field> site_fields_;
    std::vector<int> unsettled_;
    std::vector<const Task*> settled_;
};

}  // namespace bnb
