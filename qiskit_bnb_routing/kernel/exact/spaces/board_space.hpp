// What the spaces that move qubits on a Board have in common: lazy placement, SWAPs and packing.
#pragma once

#include <algorithm>
#include <vector>

#include "exact/search/space.hpp"
#include "exact/spaces/board.hpp"
#include "exact/spaces/progress_fields.hpp"

namespace bnb {

class BoardSpace : public Space {
  protected:
    explicit BoardSpace(const Scope& scope) : Space(scope), board_(circuit_) {
        // Two more values than sites: unplaced and gone.
        for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
            site_fields_.push_back(packing_.add_key(device_.num_sites() + 1));
        }
    }

    void reset_board(const Progress& progress) {
        board_.clear_sites();
        for (int wire = 0; wire < circuit_.num_wires(); ++wire) {
            board_.set_progress(wire, progress[wire]);
        }
    }
    void start_whole_circuit() {
        reset_board(Progress(circuit_.num_wires(), 0));
        for (Qubit qubit = 0; qubit < size_of(instance_.fixed_layout); ++qubit) {
            board_.place(qubit, instance_.fixed_layout[qubit]);
            record_step(Step::place(qubit, instance_.fixed_layout[qubit]));
        }
    }

    void unpack_board(const Word* record) {
        board_.clear_sites();
        progress_fields_.unpack(record, circuit_, board_);
        for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
            board_.place(qubit, static_cast<Site>(site_fields_[qubit].get(record)) + kGone);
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
            progress_fields_.pack(board_, record);
            fill(record, image);
        });
    }

    // Calls `visit(arc)` for each arc that a ready gate can run on, with its qubits placed there.
    template <class Visit>
    void for_each_arc(const Task& gate, Visit visit) {
        const Qubit first = gate.qubit(0);
        const Qubit second = gate.qubit(1);
        if (board_.is_placed(first) && board_.is_placed(second)) {
            if (board_.are_adjacent(first, second)) {
                visit(device_.arc(board_.site(first), board_.site(second)));
            }
        } else if (board_.is_placed(first)) {
            for_each_site_beside(board_.site(first), second, visit);
        } else if (board_.is_placed(second)) {
            for_each_site_beside(board_.site(second), first, [&](Arc arc) { visit(arc ^ 1); });
        } else {
            for_each_empty_site(first,
                                [&](Site site) { for_each_site_beside(site, second, visit); });
        }
    }

    // Calls `visit(site)` with the qubit placed on each empty site in turn.
    template <class Visit>
    void for_each_empty_site(Qubit qubit, Visit visit) {
        const bool is_first = std::ranges::all_of(board_.sites(), [](Site at) { return at < 0; });
        for (Site site = 0; site < device_.num_sites(); ++site) {
            if (!board_.is_empty(site) || (is_first && !scope_.symmetries.is_lowest(site))) {
                continue;
            }
            with_placed(qubit, site, [&] { visit(site); });
        }
    }

    // Calls `visit(arc)` once for each edge that has a qubit for which `may_move` holds.
    template <class MayMove, class Visit>
    void for_each_swap(MayMove may_move, Visit visit) {
        for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
            if (!board_.is_placed(qubit) || !may_move(qubit)) continue;
            for (const Link& link : device_.links(board_.site(qubit))) {
                const Qubit other = board_.occupant(link.to);
                if (other == kNone || other > qubit || !may_move(other)) visit(link.arc);
            }
        }
    }

    // Runs what is ready on the listed wires, and all that follows from it, as long as `is_free`
    // says that waiting could gain nothing. Calls `visit()` then, and takes it all back.
    template <class IsFree, class Visit>
    void with_free_tasks_done(IsFree is_free, Visit visit) {
        while (!unsettled_.empty()) {
            const int next = board_.stage(unsettled_.back()).task;
            unsettled_.pop_back();
            if (next == kNone) continue;
            const Task& task = circuit_.tasks[next];
            if (task.is_gate && !board_.are_adjacent(task.qubit(0), task.qubit(1))) continue;
            if (!is_free(task) || !board_.is_ready(task)) continue;
            board_.advance(task);
            settled_.push_back(&task);
            record_step(Step::run(task.op));
            unsettle_after(task);
        }
        visit();
        for (const Task* task : settled_) board_.retreat(*task);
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
        board_.exchange(first, second);
        with_step({kind, kNone, first, second, not_before}, visit);
        board_.exchange(first, second);
    }

    Board board_;
    ProgressFields progress_fields_;

  private:
    template <class Visit>
    void with_placed(Qubit qubit, Site site, Visit visit) {
        board_.place(qubit, site);
        with_step(Step::place(qubit, site), visit);
        board_.lift(qubit);
    }

    template <class Visit>
    void for_each_site_beside(Site site, Qubit qubit, Visit visit) {
        for (const Link& link : device_.links(site)) {
            if (board_.is_empty(link.to)) with_placed(qubit, link.to, [&] { visit(link.arc); });
        }
    }

    std::vector<Field> site_fields_;
    std::vector<int> unsettled_;
    std::vector<const Task*> settled_;
};

}  // namespace bnb
