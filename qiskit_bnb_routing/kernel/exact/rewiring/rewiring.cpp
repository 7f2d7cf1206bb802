// A routed circuit runs on nameless lines, one per site that it uses. The search chooses the SWAPs
// and which pairs of lines are coupled, and only asks that this graph fits into the device.
#include "exact/rewiring/rewiring.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "exact/partial_routing.hpp"

namespace bnb {
namespace {

// A graph that is hard to match is assumed to fit until it is complete.
constexpr Work kWorkPerPartialMatch = 200'000;

class Rewirer {
  public:
    Rewirer(const TaskGraph& circuit, const Cones& cones, int swaps, Work work, Monitor& monitor)
        : circuit_(circuit),
          cones_(cones),
          monitor_(monitor),
          until_(monitor.work() + work),
          matcher_(circuit.device, monitor),
          routing_(circuit),
          num_lines_(std::min(circuit.device.num_sites(), circuit.num_qubits + swaps)),
          lines_in_use_(circuit.num_qubits),
          pattern_(num_lines_),
          couplings_(static_cast<size_t>(num_lines_) * num_lines_, Coupling::kOpen),
          distances_(num_lines_),
          witness_(num_lines_, kNone) {
        for (Qubit qubit = 0; qubit < circuit.num_qubits; ++qubit) routing_.place(qubit, qubit);
    }

    Finding run(int swaps) {
        if (search(swaps)) return {std::move(plan_)};
        return {std::nullopt, !gave_up_};
    }

  private:
    enum class Coupling : uint8_t { kOpen, kPresent, kAbsent };

    Coupling coupling(int first, int second) const {
        return couplings_[first * num_lines_ + second];
    }
    Coupling coupling(const Task& gate) const {
        return coupling(routing_.site(gate.qubit(0)), routing_.site(gate.qubit(1)));
    }
    void set_coupling(int first, int second, Coupling value) {
        couplings_[first * num_lines_ + second] = couplings_[second * num_lines_ + first] = value;
    }
    int index_of(const Task& task) const { return static_cast<int>(&task - circuit_.tasks.data()); }

    bool search(int swaps) {
        if (!monitor_.charge(60 + 25 * circuit_.num_wires(), 1) || monitor_.work() >= until_) {
            gave_up_ = true;
        }
        if (gave_up_) return false;
        const size_t steps_before = steps_.size();
        std::vector<const Task*> done;
        routing_.run_while([&](const Task& gate) { return coupling(gate) == Coupling::kPresent; },
                           [&](const Task& task) {
                               done.push_back(&task);
                               steps_.push_back(Step::run(task.op));
                           });
        const bool found = swaps_needed() <= swaps && branch(swaps);
        for (const Task* task : done) routing_.retreat(*task);
        steps_.resize(steps_before);
        return found;
    }

    // Two qubits on lines that cannot be coupled need a SWAP before they meet. One SWAP serves at
    // most two such pairs among the ready gates.
    Cost swaps_needed() const {
        Cost bound = 0;
        int stuck = 0;
        Cost least_after_stuck = kInfinite;
        for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
            const Stage& stage = routing_.stage(qubit);
            if (stage.task == kNone) continue;
            bound = std::max(bound, cones_[stage.task]);
            for (const Meeting& meeting : stage.upward_meetings) {
                if (coupling(routing_.site(qubit), routing_.site(meeting.partner)) !=
                    Coupling::kAbsent) {
                    continue;
                }
                bound = std::max(bound, 1 + cones_[meeting.task]);
                if (!routing_.is_ready(circuit_.tasks[meeting.task])) continue;
                ++stuck;
                least_after_stuck = std::min(least_after_stuck, cones_[meeting.task]);
            }
        }
        return stuck == 0 ? bound : std::max(bound, (stuck + 1) / 2 + least_after_stuck);
    }

    bool branch(int swaps) {
        const Task* undecided = nullptr;
        bool any_ready = false;
        routing_.for_each_ready([&](const Task& gate) {
            any_ready = true;
            if (coupling(gate) == Coupling::kOpen &&
                (undecided == nullptr || comes_first(gate, *undecided)))
                undecided = &gate;
        });
        if (!any_ready) return finish();
        if (undecided == nullptr) return try_swaps(swaps);

        const int first = routing_.site(undecided->qubit(0));
        const int second = routing_.site(undecided->qubit(1));
        if (with_coupler(first, second, [&] { return search(swaps); })) return true;
        set_coupling(first, second, Coupling::kAbsent);
        const bool found = search(swaps);
        set_coupling(first, second, Coupling::kOpen);
        return found;
    }

    bool comes_first(const Task& gate, const Task& other) const {
        return std::pair(-cones_[index_of(gate)], &gate) <
               std::pair(-cones_[index_of(other)], &other);
    }

    bool try_swaps(int swaps) {
        // All unused lines are alike, so only the first is tried.
        const int in_use = lines_in_use_;
        for (int second = 1; second < std::min(num_lines_, in_use + 1); ++second) {
            lines_in_use_ = std::max(in_use, second + 1);
            for (int first = 0; first < second; ++first) {
                if (try_swap(first, second, swaps - 1)) return true;
            }
        }
        lines_in_use_ = in_use;
        return false;
    }

    bool try_swap(int first, int second, int swaps_left) {
        if (gave_up_ || coupling(first, second) == Coupling::kAbsent) return false;
        // Such SWAPs only rename qubits that are finished, or have not begun.
        if (is_spent(first) && is_spent(second)) return false;
        if (pattern_.degree(first) == 0 && pattern_.degree(second) == 0) return false;
        if (!steps_.empty() && steps_.back().swaps() && steps_.back().first == first &&
            steps_.back().second == second)
            return false;
        monitor_.charge(20 + 8 * circuit_.num_qubits);
        routing_.exchange(first, second);
        steps_.push_back(Step::swap(first, second));
        const auto go_on = [&] { return search(swaps_left); };
        const bool found =
            swaps_needed() <= swaps_left &&
            (coupling(first, second) == Coupling::kPresent ? go_on()
                                                           : with_coupler(first, second, go_on));
        steps_.pop_back();
        routing_.exchange(first, second);
        return found;
    }

    bool is_spent(int line) const {
        return routing_.is_empty(line) || !routing_.stage(routing_.occupant(line)).has_gates_left;
    }

    template <class Visit>
    bool with_coupler(int first, int second, Visit visit) {
        if (!may_couple(first, second)) return false;
        pattern_.join(first, second);
        set_coupling(first, second, Coupling::kPresent);
        const bool found = (witness_fits() || matcher_.find(pattern_, kWorkPerPartialMatch,
                                                            witness_) != Verdict::kImpossible) &&
                           visit();
        set_coupling(first, second, Coupling::kOpen);
        pattern_.unjoin(first, second);
        return found;
    }

    bool may_couple(int first, int second) {
        const Host& host = matcher_.host();
        const int degree = 1 + std::max(pattern_.degree(first), pattern_.degree(second));
        if (degree > host.largest_degree()) return false;
        monitor_.charge(40 + 12 * num_lines_);
        pattern_.measure_from(first, distances_.data(), queue_);
        return distances_[second] == kNone ||
               (distances_[second] + 1 >= host.girth() &&
                (distances_[second] % 2 == 1 || !host.is_bipartite()));
    }

    // The last match often still holds.
    bool witness_fits() const {
        for (int line = 0; line < num_lines_; ++line) {
            for (const Pattern::Neighbour& neighbour : pattern_.neighbours[line]) {
                const Site from = witness_[line];
                const Site to = witness_[neighbour.vertex];
                if (from == kNone || to == kNone || circuit_.device.distance(from, to) != 1) {
                    return false;
                }
            }
        }
        return true;
    }

    bool finish() {
        const Verdict verdict = matcher_.find(pattern_, until_ - monitor_.work(), witness_);
        gave_up_ |= verdict == Verdict::kUnknown;
        if (verdict != Verdict::kFound) return false;
        Outline outline{{witness_.begin(), witness_.begin() + circuit_.num_qubits}, steps_};
        for (Step& step : outline.steps) {
            step.rename_sites(witness_);
        }
        place_remaining(circuit_.instance, outline);
        plan_ = complete(circuit_.instance, outline);
        return true;
    }

    const TaskGraph& circuit_;
    const Cones& cones_;
    Monitor& monitor_;
    Work until_;
    Matcher matcher_;
    PartialRouting routing_;  // Its sites are lines.
    int num_lines_;
    int lines_in_use_;
    Pattern pattern_;
    std::vector<Coupling> couplings_;
    std::vector<int16_t> distances_;
    std::vector<int> queue_;
    std::vector<Site> witness_;
    std::vector<Step> steps_;
    std::optional<Plan> plan_;
    bool gave_up_ = false;
};

}  // namespace

Finding rewire(const TaskGraph& circuit, const Cones& cones, int swaps, Work work,
               Monitor& monitor) {
    return Rewirer(circuit, cones, swaps, work, monitor).run(swaps);
}

}  // namespace bnb
