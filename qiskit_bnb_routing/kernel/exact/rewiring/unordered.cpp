// Where all gates commute, each may run between any two SWAPs. So this chooses all SWAPs first, and
// then for each gate one of the few pairs of lines on which its qubits are at the same time.
#include <algorithm>
#include <numeric>
#include <utility>

#include "exact/rewiring/rewiring.hpp"

namespace bnb {
namespace {

constexpr Work kWorkPerUnorderedNode = 30;
constexpr Work kWorkPerPairRead = 8;

}  // namespace

class UnorderedSearch {
  public:
    UnorderedSearch(Rewirer& owner, int swaps, Rewirer::Question& question,
                    std::optional<Plan>& plan)
        : owner_(owner),
          skeleton_(owner.skeleton_),
          pairs_(owner.agenda_.pairs()),
          question_(question),
          bookmark_(question.bookmark),
          plan_(plan),
          starts_(owner.agenda_.number_qubits()),
          lines_in_use_(owner.agenda_.width()),
          wiring_(std::min(skeleton_.instance.device->num_sites(), lines_in_use_ + swaps),
                  owner.shapes_, owner.monitor_),
          layout_(starts_, wiring_.num_lines()),
          pairs_of_(starts_.size()),
          unserved_(pairs_.size()) {
        for (int pair = 0; pair < size_of(pairs_); ++pair) {
            for (Qubit qubit : pairs_[pair].qubits) pairs_of_[qubit].push_back(pair);
            chances_.push_back({lines_of(layout_, pairs_[pair].qubits)});
        }
    }

    // Tries no further SWAP, and then each one. All unused lines are alike.
    bool search(int swaps) {
        const int lines = swaps == 0 ? 0 : std::min(wiring_.num_lines(), lines_in_use_ + 1);
        return bookmark_.any_of(std::max(lines, 1), [&](Line second) {
            if (second == 0) {
                std::iota(unserved_.begin(), unserved_.end(), 0);
                return serve(size_of(unserved_));
            }
            return bookmark_.any_of(second, [&](Line first) {
                return !is_needless(first, second) && wiring_.with_coupler(first, second, [&] {
                    return after_swap(first, second, swaps - 1);
                });
            });
        });
    }

  private:
    bool is_needless(Line first, Line second) const {
        const std::array moved{layout_.occupant(first), layout_.occupant(second)};
        if (moved[0] == kVacant && moved[1] == kVacant) return true;
        if (swaps_.empty()) return false;
        const Step& last = swaps_.back();
        if (std::pair(second, first) > std::pair(last.second, last.first)) return false;
        // Two SWAPs that share no line, and no gate, give the same chances in either order.
        for (Line line : {last.first, last.second}) {
            if (line == first || line == second) return false;
            if (layout_.occupant(line) == kVacant) continue;
            for (int pair : pairs_of_[layout_.occupant(line)]) {
                for (Qubit qubit : pairs_[pair].qubits) {
                    if (qubit == moved[0] || qubit == moved[1]) return false;
                }
            }
        }
        return true;
    }

    bool after_swap(Line first, Line second, int swaps_left) {
        const auto for_each_moved_pair = [&](auto visit) {
            for (Line line : {first, second}) {
                if (layout_.occupant(line) == kVacant) continue;
                for (int pair : pairs_of_[layout_.occupant(line)]) visit(pair);
            }
        };
        const int in_use = std::exchange(lines_in_use_, std::max(lines_in_use_, second + 1));
        layout_.swap(first, second);
        swaps_.push_back(Step::swap(first, second));
        for_each_moved_pair(
            [&](int pair) { chances_[pair].push_back(lines_of(layout_, pairs_[pair].qubits)); });
        const bool found = search(swaps_left);
        for_each_moved_pair([&](int pair) { chances_[pair].pop_back(); });
        swaps_.pop_back();
        layout_.swap(first, second);
        lines_in_use_ = in_use;
        return found;
    }

    // Finds couplers for the first `count` of `unserved_`, beginning with the pair that has the
    // fewest chances left, and of those with the one nearest to closing a cycle.
    bool serve(int count) {
        if (!bookmark_.enter(kWorkPerUnorderedNode + kWorkPerPairRead * count, owner_.monitor_))
            return false;
        std::array<int, 3> best{size_of(swaps_) * 2 + 2, 0, 0};
        Lines choice{};
        for (int index = count - 1; index >= 0; --index) {
            int left = 0;
            bool is_served = false;
            Lines open{};
            for (const Lines& lines : chances_[unserved_[index]]) {
                if (wiring_.least_distance(lines[0], lines[1]) > 1) continue;
                is_served |= wiring_.are_coupled(lines[0], lines[1]);
                open = lines;
                ++left;
            }
            if (left == 0) return false;
            if (is_served) {
                std::swap(unserved_[index], unserved_[--count]);
            } else if (left <= best[0]) {
                const Pattern& pattern = wiring_.pattern();
                const int ties = std::min(pattern.degree(open[0]), pattern.degree(open[1])) * 4 +
                                 pattern.degree(open[0]) + pattern.degree(open[1]);
                const std::array rank{left, -ties, unserved_[index]};
                if (rank < best) best = rank, choice = open;
            }
        }
        if (count == 0)
            return wiring_.may_fit() && owner_.realise(wiring_, outline(), question_, &plan_);
        const auto go_on = [&] { return serve(count); };
        return bookmark_.any_of(best[0] > 1 ? 2 : 1, [&](int branch) {
            return branch == 0 ? wiring_.with_coupler(choice[0], choice[1], go_on)
                               : wiring_.without_coupler(choice[0], choice[1], go_on);
        });
    }

    Outline outline() const {
        Outline outline{starts_, {}};
        Layout layout(starts_, wiring_.num_lines());
        std::vector<bool> done(skeleton_.num_nodes(), false);
        for (int swap = 0;; ++swap) {
            for (int node = 0; node < skeleton_.num_nodes(); ++node) {
                if (done[node] || !skeleton_.is_gate(node)) continue;
                const Lines lines = lines_of(layout, skeleton_.qubits(node));
                done[node] = wiring_.are_coupled(lines[0], lines[1]);
                if (done[node]) skeleton_.run(node, outline.steps);
            }
            if (swap == size_of(swaps_)) return outline;
            outline.steps.push_back(swaps_[swap]);
            layout.swap(swaps_[swap].first, swaps_[swap].second);
        }
    }

    Rewirer& owner_;
    const Skeleton& skeleton_;
    const std::vector<Agenda::Pair>& pairs_;
    Rewirer::Question& question_;
    Bookmark& bookmark_;
    std::optional<Plan>& plan_;
    std::vector<Line> starts_;
    int lines_in_use_;
    Wiring wiring_;
    Layout layout_;                            // Its sites are lines.
    std::vector<std::vector<int>> pairs_of_;   // Per qubit.
    std::vector<std::vector<Lines>> chances_;  // Per pair, the lines that it has been on.
    std::vector<int> unserved_;
    std::vector<Step> swaps_;
};

bool Rewirer::search_in_any_order(int moves, Question& question, std::optional<Plan>& plan) {
    return UnorderedSearch(*this, moves, question, plan).search(moves);
}

}  // namespace bnb
