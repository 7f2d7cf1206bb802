// A search space: the states, moves, costs and bound of one objective. The strategy is elsewhere.
#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <vector>

#include "core/plan.hpp"
#include "exact/board.hpp"
#include "exact/packing.hpp"
#include "exact/symmetries.hpp"

namespace bnb {

// A step that gives qubit `second` the site `first`.
inline constexpr Op kPlace = -3;

// For each task, a lower bound on the cost from the moment it starts, wherever the qubits are.
using Cones = std::vector<Cost>;

// What to solve: the whole circuit, or the cone of the gate `apex`, which then comes first.
struct Scope {
    const Circuit& circuit;
    const Symmetries& symmetries;
    Cost cutoff;  // Only solutions that cost less are of interest.
    int apex = kNone;
    std::vector<Progress> starts = {};  // What may be done when the apex runs.
};

// Collects the children of nodes. A child's ordinal counts all moves tried at its parent, pruned
// or not, so that it names the same move under any window.
struct Brood {
    struct Child {
        Cost bound;
        uint32_t rank;  // Among equal bounds, the lowest rank goes first.
        uint32_t ordinal;
    };
    struct Goal {
        Cost value = kInfinite;
        uint32_t ordinal = 0;
    };
    // One move in full, in its parent's coordinates, and the symmetry then applied to the child.
    struct Trace {
        uint32_t ordinal = 0;
        std::vector<Step> steps;
        int symmetry = 0;
        std::vector<Word> record;
    };

    Cost window = 0;          // Children with a bound this high are left out.
    Cost least_left_out = 0;  // The least such bound.
    Goal goal;                // The best solution among the children.
    std::vector<Child> children;
    std::vector<Word> records;
    Work work = 0;
    Trace* trace = nullptr;  // If set, asks for that move.
};

class Space {
  public:
    virtual ~Space() = default;

    const Packing& packing() const { return packing_; }

    // Adds the children of `record` to `brood`. A null record is the start, before any move.
    void expand(const Word* record, Brood& brood) {
        brood_ = &brood;
        ordinal_ = 0;
        steps_.clear();
        board_.clear_sites();
        record == nullptr ? start() : expand_state(record);
    }

  protected:
    explicit Space(const Scope& scope)
        : scope_(scope),
          circuit_(scope.circuit),
          instance_(circuit_.instance),
          device_(circuit_.device),
          board_(circuit_) {
        // Two more values than sites: unplaced and gone.
        for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
            site_fields_.push_back(packing_.add_key(device_.num_sites() + 1));
        }
    }

    virtual void start() = 0;
    virtual void expand_state(const Word* record) = 0;

    bool is_cone() const { return scope_.apex != kNone; }
    Cost window() const { return brood_->window; }
    void charge(Work work) { brood_->work += work; }

    void set_progress(const Progress& progress) {
        for (int wire = 0; wire < circuit_.num_wires(); ++wire) {
            board_.set_progress(wire, progress[wire]);
        }
    }
    void start_whole_circuit() {
        set_progress(Progress(circuit_.num_wires(), 0));
        for (Qubit qubit = 0; qubit < size_of(instance_.fixed_layout); ++qubit) {
            board_.place(qubit, instance_.fixed_layout[qubit]);
            steps_.push_back({kPlace, instance_.fixed_layout[qubit], qubit});
        }
    }

    void unpack_sites(const Word* record) {
        for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
            board_.place(qubit, static_cast<Site>(site_fields_[qubit].get(record)) + kGone);
        }
    }

    // Counts a move, and says whether its child is wanted.
    bool admit(Cost bound) {
        ++ordinal_;
        if (bound < window()) return true;
        brood_->least_left_out = std::min(brood_->least_left_out, bound);
        return false;
    }

    // Begins the record of the admitted child with `sites` in their canonical form. `fill` gets
    // the record and the image of each site, and writes the remaining fields.
    template <class Fill>
    void add_child(Cost bound, uint32_t rank, std::span<const Site> sites, Fill fill) {
        brood_->children.push_back({bound, rank, ordinal_});
        brood_->records.resize(brood_->records.size() + packing_.words());
        Word* record = brood_->records.data() + brood_->records.size() - packing_.words();
        const int symmetry = scope_.symmetries.canonical(sites);
        const Site* image = scope_.symmetries.image(symmetry);
        for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
            const Site site = sites[qubit];
            site_fields_[qubit].put(record, (site < 0 ? site : image[site]) - kGone);
        }
        fill(record, image);
        if (is_traced()) {
            *brood_->trace = {ordinal_, steps_, symmetry, {record, record + packing_.words()}};
        }
    }

    void add_goal(Cost value) {
        ++ordinal_;
        if (value < brood_->goal.value) brood_->goal = {value, ordinal_};
        if (is_traced()) *brood_->trace = {ordinal_, steps_, 0, {}};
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
            if (!board_.is_empty(site) || (is_first && !scope_.symmetries.is_lowest(site)))
                continue;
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
            steps_.push_back({task.op});
            unsettle_after(task);
        }
        visit();
        for (const Task* task : settled_) board_.retreat(*task);
        steps_.resize(steps_.size() - settled_.size());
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
    void with_swap(Op marker, Arc arc, Time not_before, Visit visit) {
        const Site first = device_.tail(arc);
        const Site second = device_.head(arc);
        board_.exchange(first, second);
        with_step({marker, first, second, not_before}, visit);
        board_.exchange(first, second);
    }

    // Calls `visit()` with `step` recorded, then forgets it and whatever `visit` recorded.
    template <class Visit>
    void with_step(const Step& step, Visit visit) {
        const size_t before = steps_.size();
        steps_.push_back(step);
        visit();
        steps_.resize(before);
    }

    Scope scope_;
    const Circuit& circuit_;
    const Instance& instance_;
    const Device& device_;
    Board board_;
    Packing packing_;
    std::vector<Step> steps_;  // Of the move being tried.

  private:
    bool is_traced() const {
        return brood_->trace != nullptr && brood_->trace->ordinal == ordinal_;
    }

    template <class Visit>
    void with_placed(Qubit qubit, Site site, Visit visit) {
        board_.place(qubit, site);
        with_step({kPlace, site, qubit}, visit);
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
    Brood* brood_ = nullptr;
    uint32_t ordinal_ = 0;
};

// Each thread gets a space of its own, as a space holds scratch state.
using SpaceFactory = std::function<std::unique_ptr<Space>()>;

}  // namespace bnb
