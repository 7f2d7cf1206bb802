// Goes through the circuit in time. For each ready gate it decides whether its lines are coupled,
// and when none can run, which move comes next.
#include <algorithm>
#include <utility>

#include "exact/rewiring/rewiring.hpp"

namespace bnb {
namespace {

constexpr Work kWorkPerOrderedNode = 110;
constexpr Work kWorkPerPairBounded = 8;
constexpr Work kWorkPerSwapListed = 5;
constexpr Work kWorkPerNodeCopied = 30;
// With less, setting up the search of a remainder would take most of it.
constexpr Work kLeastCredit = 20'000;
// An answer serves the nodes to come, too.
constexpr Work kCreditPerWork = 2;
// With so few left, trying the moves is quicker than matching the graph.
constexpr int kFewMoves = 1;
constexpr size_t kBytesPerRemainder = 600;

}  // namespace

class OrderedSearch {
  public:
    OrderedSearch(Rewirer& owner, const Agenda& agenda, int moves, Rewirer::Question& question,
                  std::optional<Plan>* plan)
        : owner_(owner),
          skeleton_(owner.skeleton_),
          monitor_(owner.monitor_),
          question_(question),
          bookmark_(question.bookmark),
          plan_(plan),
          first_agenda_(agenda),
          agenda_(agenda),
          starts_(agenda.number_qubits()),
          lines_in_use_(agenda.width()),
          wiring_(std::min(skeleton_.instance.device->num_sites(), lines_in_use_ + moves),
                  owner.shapes_, monitor_),
          layout_(starts_, wiring_.num_lines()),
          ready_(agenda.ready()),
          last_used_(wiring_.num_lines(), 0),
          matched_(starts_.size(), 0) {
        monitor_.charge(kWorkPerNodeCopied * (skeleton_.num_nodes() + size_of(starts_)));
    }

    // Runs what can run, and goes on from there.
    bool search(int moves) {
        if (!bookmark_.enter(kWorkPerOrderedNode, monitor_)) return false;
        const size_t steps = steps_.size(), ran = ran_.size(), ready = ready_.size();
        const size_t first_ready = std::exchange(first_ready_, ready);
        for (size_t index = first_ready; index < ready; ++index) {
            if (ready_[index] != bridged_) ready_.push_back(ready_[index]);
        }
        if (bridged_ != kNone) run(std::exchange(bridged_, kNone));
        run_coupled_gates();
        const bool found = may_suffice(moves) && branch(moves);
        for (; ran_.size() > ran; ran_.pop_back()) take_back(ran_.back());
        steps_.resize(steps, Step::run(kNone));
        ready_.resize(ready);
        first_ready_ = first_ready;
        return found;
    }

  private:
    struct Ran {
        int node;
        std::array<int, 2> last_used;
    };

    int moves_made() const { return size_of(choices_); }

    void run(int node) {
        agenda_.run(node, ready_);
        ran_.push_back({node, {}});
        if (!skeleton_.is_gate(node)) return;
        const Lines lines = lines_of(layout_, skeleton_.qubits(node));
        for (int side : {0, 1}) {
            ran_.back().last_used[side] =
                std::exchange(last_used_[lines[side]], 2 * moves_made() + 1);
        }
    }
    void take_back(const Ran& ran) {
        agenda_.take_back(ran.node);
        if (!skeleton_.is_gate(ran.node)) return;
        const Lines lines = lines_of(layout_, skeleton_.qubits(ran.node));
        for (int side : {0, 1}) last_used_[lines[side]] = ran.last_used[side];
    }

    void run_coupled_gates() {
        for (size_t index = first_ready_; index < ready_.size();) {
            const int node = ready_[index++];
            if (skeleton_.is_gate(node)) {
                const auto [first, second] = lines_of(layout_, skeleton_.qubits(node));
                if (!wiring_.are_coupled(first, second) || agenda_.waits_for_layer(node)) continue;
            }
            ready_[--index] = ready_.back();
            ready_.pop_back();
            run(node);
            if (plan_ != nullptr) skeleton_.run(node, steps_);
            monitor_.charge(kWorkPerOrderedNode / 2);
            if (skeleton_.instance.layered) index = first_ready_;
        }
    }

    // A move brings two qubits one hop closer at most, and serves at most two pairs that share no
    // qubit. The cone of a gate begins only once its qubits have met. This lists in `urgent_` the
    // pairs that the next move must bring closer.
    bool may_suffice(int moves) {
        monitor_.charge(kWorkPerPairBounded * size_of(agenda_.pairs()));
        int hops = 0, hops_before_cones = 0, least_cone = moves;
        urgent_.clear();
        ++matching_;
        for (const Agenda::Pair& pair : agenda_.pairs()) {
            if (pair.next == pair.end) continue;
            const Lines lines = lines_of(layout_, pair.qubits);
            const int need = wiring_.least_distance(lines[0], lines[1]) - 1;
            const int cone = owner_.cones_[agenda_.next_node(pair)];
            if (need + cone > moves) return false;
            if (need == 0) continue;
            if (need + cone == moves) urgent_.push_back(lines);
            if (matched_[pair.qubits[0]] == matching_ || matched_[pair.qubits[1]] == matching_)
                continue;
            matched_[pair.qubits[0]] = matched_[pair.qubits[1]] = matching_;
            hops += need;
            if (cone > 0) hops_before_cones += need, least_cone = std::min(least_cone, cone);
        }
        return hops <= 2 * moves && hops_before_cones <= 2 * (moves - least_cone);
    }

    bool branch(int moves) {
        if (first_ready_ == ready_.size()) {
            return wiring_.may_fit() &&
                   owner_.realise(wiring_, {starts_, steps_}, question_, plan_);
        }
        int open = kNone;
        for (size_t index = first_ready_; index < ready_.size(); ++index) {
            const int node = ready_[index];
            const auto [first, second] = lines_of(layout_, skeleton_.qubits(node));
            if (wiring_.least_distance(first, second) > 1 || agenda_.waits_for_layer(node))
                continue;
            if (open == kNone || owner_.heights_[node] > owner_.heights_[open]) open = node;
        }
        if (open == kNone) return move(moves);

        const Lines lines = lines_of(layout_, skeleton_.qubits(open));
        const auto go_on = [&] { return search(moves); };
        return bookmark_.any_of(moves > 0 ? 2 : 1, [&](int choice) {
            if (choice == 0) return wiring_.with_coupler(lines[0], lines[1], go_on);
            return wiring_.without_coupler(lines[0], lines[1], [&] {
                return may_suffice(moves) && (moves <= kFewMoves + 1 || wiring_.may_fit()) &&
                       branch(moves);
            });
        });
    }

    bool move(int moves) {
        BNB_ASSERT(moves > 0);
        const std::vector<Lines> urgent = urgent_;
        return bookmark_.any_of(skeleton_.instance.has_bridges ? 2 : 1, [&](int choice) {
            if (choice == 1) return wiring_.may_fit() && try_bridges(moves - 1);
            Rewirer::Remainder* remainder = remainder_now();
            if (remainder != nullptr && remainder->least_moves >= moves) return false;
            if (moves > kFewMoves && !wiring_.may_fit()) return false;
            const Work before = monitor_.work();
            const bool found = try_swaps(urgent, moves - 1);
            if (remainder != nullptr && !found)
                study(*remainder, moves - 1, monitor_.work() - before);
            return found;
        });
    }

    Rewirer::Remainder* remainder_now() {
        auto& remainders = owner_.remainders_;
        const size_t bytes = remainders.size() * (kBytesPerRemainder + agenda_.key().size());
        if (bytes < monitor_.memory_limit() / 8) return &remainders[agenda_.key()];
        const auto found = remainders.find(agenda_.key());
        return found == remainders.end() ? nullptr : &found->second;
    }

    // If the gates left need more moves even from a free layout, no node with them need be searched
    // again. That question gets work in step with what such nodes take.
    void study(Rewirer::Remainder& remainder, int moves, Work spent) {
        if (size_of(remainder.questions) <= moves) remainder.questions.resize(moves + 1);
        Rewirer::Question& question = remainder.questions[moves];
        question.credit += kCreditPerWork * spent;
        if (question.is_unsure || question.credit < kLeastCredit || bookmark_.paused()) return;
        const Work before = monitor_.work();
        question.bookmark.open(std::min(before + question.credit, bookmark_.until()));
        question.is_unsure |= owner_.search_in_order(agenda_, moves, question, nullptr);
        question.credit -= monitor_.work() - before;
        if (!question.bookmark.paused() && !question.is_unsure) {
            remainder.least_moves = std::max(remainder.least_moves, moves + 1);
        }
    }

    // All unused lines are alike, so only the first is offered.
    int lines_on_offer() const { return std::min(wiring_.num_lines(), lines_in_use_ + 1); }
    int number_of_swap(Line first, Line second) const {
        return second * wiring_.num_lines() + first;
    }

    bool try_swaps(const std::vector<Lines>& urgent, int moves_left) {
        monitor_.charge(kWorkPerSwapListed * lines_on_offer() * lines_on_offer() / 2);
        return bookmark_.any_of(lines_on_offer(), [&](Line second) {
            return bookmark_.any_of(second, [&](Line first) {
                for (const auto& [one, other] : urgent) {
                    if (one != first && one != second && other != first && other != second)
                        return false;
                }
                if (wiring_.least_distance(first, second) > 1 || is_needless(first, second))
                    return false;
                return try_swap(first, second, moves_left);
            });
        });
    }

    bool is_needless(Line first, Line second) const {
        // Such a SWAP only renames qubits that are finished, or have not begun.
        bool are_finished = true, are_new = true;
        for (Line line : {first, second}) {
            const Qubit qubit = layout_.occupant(line);
            if (qubit == kVacant) continue;
            are_finished &= agenda_.gates_left(qubit) == 0;
            are_new &= agenda_.gates_left(qubit) == first_agenda_.gates_left(qubit);
        }
        const int used = std::max(last_used_[first], last_used_[second]);
        const bool undoes = used > 0 && used % 2 == 0 && last_used_[first] == last_used_[second];
        // If it could have come before a move of a higher number, it was tried there.
        const int number = number_of_swap(first, second);
        return are_finished || are_new || undoes ||
               std::any_of(choices_.begin() + used / 2, choices_.end(),
                           [&](int choice) { return number < choice; });
    }

    bool try_swap(Line first, Line second, int moves_left) {
        layout_.swap(first, second);
        const bool found = may_suffice(moves_left) && wiring_.with_coupler(first, second, [&] {
            const std::array used{last_used_[first], last_used_[second]};
            last_used_[first] = last_used_[second] = 2 * (moves_made() + 1);
            const bool result =
                after(Step::swap(first, second), second, number_of_swap(first, second), moves_left);
            last_used_[first] = used[0], last_used_[second] = used[1];
            return result;
        });
        layout_.swap(first, second);
        return found;
    }

    bool try_bridges(int moves_left) {
        return bookmark_.any_of(size_of(ready_) - static_cast<int>(first_ready_), [&](int index) {
            const int node = ready_[first_ready_ + index];
            const Op op = skeleton_.order.op(node);
            if (!skeleton_.instance.operations[op].bridgeable || agenda_.waits_for_layer(node))
                return false;
            const Lines lines = lines_of(layout_, skeleton_.qubits(node));
            return bookmark_.any_of(lines_on_offer(), [&](Line middle) {
                if (middle == lines[0] || middle == lines[1]) return false;
                return wiring_.with_coupler(lines[0], middle, [&] {
                    return wiring_.with_coupler(middle, lines[1], [&] {
                        bridged_ = node;
                        const bool found = after(Step::bridge(op, middle), middle,
                                                 number_of_swap(0, lines_on_offer()), moves_left);
                        bridged_ = kNone;
                        return found;
                    });
                });
            });
        });
    }

    // Searches on from a move that may have used the new line `highest`.
    bool after(const Step& step, Line highest, int number, int moves_left) {
        const int in_use = std::exchange(lines_in_use_, std::max(lines_in_use_, highest + 1));
        steps_.push_back(step);
        choices_.push_back(number);
        const bool found = search(moves_left);
        choices_.pop_back();
        steps_.pop_back();
        lines_in_use_ = in_use;
        return found;
    }

    Rewirer& owner_;
    const Skeleton& skeleton_;
    Monitor& monitor_;
    Rewirer::Question& question_;
    Bookmark& bookmark_;
    std::optional<Plan>* plan_;
    const Agenda& first_agenda_;
    Agenda agenda_;
    std::vector<Line> starts_;
    int lines_in_use_;
    Wiring wiring_;
    Layout layout_;  // Its sites are lines.

    std::vector<int> ready_;  // A stack of lists, of which the last begins at `first_ready_`.
    size_t first_ready_ = 0;
    int bridged_ = kNone;  // The ready node that the last move has served.
    std::vector<Ran> ran_;
    std::vector<Step> steps_;
    std::vector<int> choices_;  // The number of each move so far. Bridges follow all SWAPs.
    std::vector<int>
        last_used_;  // Per line: 2n if by the nth move, and 2n + 1 if by a gate after it.
    std::vector<Lines> urgent_;
    std::vector<uint64_t> matched_;  // Per qubit, the last `matching_` that took a pair of it.
    uint64_t matching_ = 0;
};

bool Rewirer::search_in_order(const Agenda& agenda, int moves, Question& question,
                              std::optional<Plan>* plan) {
    return OrderedSearch(*this, agenda, moves, question, plan).search(moves);
}

}  // namespace bnb
