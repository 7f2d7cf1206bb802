// Fewest moves without placing any qubit: for circuits that need only a few.
#pragma once

#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "embed/relocate.hpp"
#include "exact/rewiring/agenda.hpp"
#include "exact/rewiring/bookmark.hpp"
#include "exact/rewiring/wiring.hpp"

namespace bnb {

// Chooses the moves and which lines are coupled, and only asks that this graph fits into the
// device. The layout must be free. Both arguments must outlive the rewirer.
class Rewirer {
  public:
    Rewirer(const Instance& instance, Monitor& monitor);
    Rewirer(const Rewirer&) = delete;
    Rewirer& operator=(const Rewirer&) = delete;

    // Whether so many SWAPs and bridges are enough. With the same number, a call goes on where the
    // last one ran out of `work`.
    Finding decide(int moves, Work work);

    // Records that `op` and its descendants need so many SWAPs. Ignored under groups or bridges.
    void set_cone(Op op, int swaps);

    void use_lattice(const Device& lattice) { shapes_.use_lattice(lattice); }

  private:
    friend class OrderedSearch;
    friend class UnorderedSearch;

    // Whether some gates can be routed with some number of moves.
    struct Question {
        Bookmark bookmark;
        bool is_unsure = false;  // A graph could neither be matched nor ruled out.
        Work credit = 0;
    };
    // What is known of the gates that are left at some point, if their layout were free again.
    struct Remainder {
        int least_moves = 0;
        std::vector<Question> questions;  // By moves. A question answered with yes is unsure.
    };

    bool search_in_order(const Agenda& agenda, int moves, Question& question,
                         std::optional<Plan>* plan);
    bool search_in_any_order(int moves, Question& question, std::optional<Plan>& plan);
    // Whether the wiring fits. If so, and unless `plan` is null, that gets `outline` on its sites.
    bool realise(const Wiring& wiring, Outline outline, Question& question,
                 std::optional<Plan>* plan);

    Monitor& monitor_;
    Skeleton skeleton_;
    Agenda agenda_;
    Shapes shapes_;
    bool is_unordered_;
    std::vector<int> cones_;    // Per node.
    std::vector<int> heights_;  // The longest path from each node.
    std::unordered_map<std::string, Remainder> remainders_;
    int moves_ = kNone;
    Question question_;
};

}  // namespace bnb
