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

    // Places the qubits of a fixed layout, or counts all tasks outside the cone as done.
    void start_routing() {
        routing_.clear_sites();
        routing_.restart();
        confinements_.clear();
        if (is_cone()) {
            for (const Task& task : circuit_.tasks) {
                if (!scope_.cone[task.number]) routing_.advance(task);
            }
            return;
        }
        for (Qubit qubit = 0; qubit < size_of(instance_.fixed_layout); ++qubit) {
            routing_.place(qubit, instance_.fixed_layout[qubit]);
            record_step(Step::place(qubit, instance_.fixed_layout[qubit]));
        }
    }

    // For charging work: looking through groups takes about twice as long.
    int weighted_wires() const { return circuit_.num_wires() * (circuit_.reorders ? 2 : 1); }

    // Among equal bounds: the nearest to the end first, then that with the fewest SWAPs.
    static uint32_t rank_of(int slots_left, Cost swaps) {
        return static_cast<uint32_t>(slots_left << 8 | std::min<Cost>(swaps, 255));
    }

    Cost highest_cone(const Cones& cones) const {
        Cost highest = 0;
        for (int wire = 0; wire < circuit_.num_wires(); ++wire) {
            highest = std::max(highest, routing_.highest_cone(wire, cones));
        }
        return highest;
    }

    // The ready tasks, highest cone first. The next call overwrites them.
    const std::vector<const Task*>& ready_by_cone(const Cones& cones) {
        ready_.clear();
        routing_.for_each_ready([&](const Task& task) {
            auto place = ready_.end();
            while (place != ready_.begin() && cones[place[-1]->number] < cones[task.number])
                --place;
            ready_.insert(place, &task);
        });
        return ready_;
    }

    void unpack_routing(const Word* record) {
        routing_.clear_sites();
        progress_fields_.unpack(record, circuit_, routing_);
        for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
            routing_.place(qubit, static_cast<Site>(site_fields_[qubit].get(record)) + kGone);
        }
    }

    // Adds a child with `sites` in their canonical form. `fill` gets the record and the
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

    bool is_fresh(const Task& task) const {
        return task.is_gate && !routing_.is_placed(task.qubit(0)) &&
               !routing_.is_placed(task.qubit(1));
    }

    // A gate on two unplaced qubits could go anywhere, but most places are too far from their later
    // partners. `bound(qubit, meeting, distance)` must not fall with the distance. Call this before
    // trying such a gate's arcs and bridges.
    template <class Bound>
    void confine(const Task& gate, Bound bound) {
        confinements_.clear();
        for (int end = 0; end < 2; ++end) {
            for (const Meeting& meeting : routing_.stage(gate.qubit(end)).meetings) {
                if (!routing_.is_placed(meeting.partner) || routing_.ran_early(meeting.task))
                    continue;
                for (int distance = 1; distance < kWidestConfinement; ++distance) {
                    if (!leaves_out(bound(gate.qubit(end), meeting, distance))) continue;
                    confinements_.push_back({device_.distances_from(routing_.site(meeting.partner)),
                                             distance - 1 + end * (gate.bridgeable ? 2 : 1)});
                    break;
                }
            }
        }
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
            for_each_confined_site(first,
                                   [&](Site site) { for_each_site_beside(site, second, visit); });
        }
    }

    // Calls `visit(in, out)` for each two arcs that a ready gate can be bridged over, with its
    // qubits placed at their ends.
    template <class Visit>
    void for_each_bridge(const Task& gate, Visit visit) {
        if (!gate.bridgeable) return;
        const bool backwards =
            !routing_.is_placed(gate.qubit(0)) && routing_.is_placed(gate.qubit(1));
        const Qubit origin = gate.qubit(backwards);
        const Qubit target = gate.qubit(!backwards);
        const auto set_out = [&](Site site) {
            for (const Link& in : device_.links(site)) {
                for (const Link& out : device_.links(in.to)) {
                    const auto cross = [&] {
                        visit(backwards ? out.arc ^ 1 : in.arc, backwards ? in.arc ^ 1 : out.arc);
                    };
                    if (routing_.site(target) == out.to) {
                        cross();
                    } else if (!routing_.is_placed(target) && routing_.is_empty(out.to)) {
                        with_placed(target, out.to, cross);
                    }
                }
            }
        };
        routing_.is_placed(origin) ? set_out(routing_.site(origin))
                                   : for_each_confined_site(origin, set_out);
    }

    // Calls `visit(site)` with the qubit placed on each empty site in turn.
    template <class Visit>
    void for_each_empty_site(Qubit qubit, Visit visit) {
        confinements_.clear();
        for_each_confined_site(qubit, visit);
    }

    // Calls `visit(arc)` once for each edge that has a qubit, which is at the arc's tail.
    template <class Visit>
    void for_each_swap(Visit visit) {
        for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
            if (!routing_.is_placed(qubit)) continue;
            for (const Link& link : device_.links(routing_.site(qubit))) {
                if (routing_.is_empty(link.to) || routing_.occupant(link.to) > qubit)
                    visit(link.arc);
            }
        }
    }

    // Runs what is ready on the listed wires, and all that follows from it, as long as `is_free`
    // says that waiting could gain nothing. Calls `visit()` then, and takes it all back.
    template <class IsFree, class Visit>
    void with_free_tasks_done(IsFree is_free, Visit visit) {
        while (!unsettled_.empty()) {
            const std::span<const int> heads = routing_.stage(unsettled_.back()).heads;
            unsettled_.pop_back();
            for (int number : heads) {
                const Task& task = circuit_.tasks[number];
                if (task.is_gate && !routing_.are_adjacent(task.qubit(0), task.qubit(1))) continue;
                if (!is_free(task) || !routing_.is_ready(task)) continue;
                routing_.advance(task);
                settled_.push_back(&task);
                record_step(Step::run(task.op));
                unsettle_after(task);
            }
        }
        visit();
        for (const Task* task : settled_) routing_.retreat(*task);
        forget_steps(settled_.size());
        settled_.clear();
    }
    void unsettle(int wire) {
        if (wire != kVacant) unsettled_.push_back(wire);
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
    static constexpr int kWidestConfinement = 24;
    static constexpr Work kWorkPerSite = 3;

    // The first qubit of a gate must be within `radius` of some site.
    struct Confinement {
        const int16_t* distances;
        int radius;
    };

    template <class Visit>
    void for_each_confined_site(Qubit qubit, Visit visit) {
        const bool is_first = std::ranges::all_of(routing_.sites(), [](Site at) { return at < 0; });
        charge(kWorkPerSite * device_.num_sites());
        for (Site site = 0; site < device_.num_sites(); ++site) {
            bool is_wanted = is_first ? scope_.symmetries.is_lowest(site) : routing_.is_empty(site);
            for (const auto [distances, radius] : confinements_)
                is_wanted &= distances[site] <= radius;
            if (is_wanted) with_placed(qubit, site, [&] { visit(site); });
        }
    }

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
    std::vector<Confinement> confinements_;
    std::vector<const Task*> ready_;
    std::vector<int> unsettled_;
    std::vector<const Task*> settled_;
};

}  // namespace bnb
