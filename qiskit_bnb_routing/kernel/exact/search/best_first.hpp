// Best-first branch and bound over any space, in batches that threads share.
#pragma once

#include <array>
#include <memory>
#include <vector>

#include "core/monitor.hpp"
#include "core/team.hpp"
#include "exact/search/fronts.hpp"
#include "exact/search/learned_bounds.hpp"
#include "exact/search/open_list.hpp"
#include "exact/search/space.hpp"

namespace bnb {

struct Strategy {
    Cost floor = 0;  // A known lower bound. The first solution that meets it ends the search.
    // Bounds are rounded down to a multiple of this above the floor. The coarser it is, the more
    // the ranks decide, down to a depth-first search.
    Cost grain = 1;
    // Children whose bound is more than this above their parent's are made again when due, and
    // not stored till then.
    Cost margin = 0;
};

enum class Status { kPaused, kFinished, kOutOfMemory };

// What is expanded, and in which order, does not depend on the number of threads.
class BestFirst {
  public:
    // `learned`, if any, must have the scope's cutoff as its horizon, and outlive the search.
    BestFirst(Scope scope, SpaceFactory factory, Strategy strategy,
              LearnedBounds* learned = nullptr);

    // Searches until finished, stopped by the monitor, or the monitor's work reaches `until`.
    Status run(Work until, Monitor& monitor, Team& team);

    // Adds what the search of a cone has shown to the learned bounds. It cannot go on afterwards.
    void pass_on_bounds(Monitor& monitor);

    // From now on, looks only for solutions that cost less.
    void lower_cutoff(Cost cutoff) { cutoff_ = std::min(cutoff_, cutoff); }

    // No solution costs less. Never above the cutoff.
    Cost lower_bound() const;
    bool has_solution() const { return has_solution_; }
    Cost solution_value() const { return solution_value_; }
    // The steps of the best solution, placements included.
    std::vector<Step> solution_steps();

  private:
    // A node is named by its parent's place in the trail and its ordinal there.
    struct Origin {
        uint32_t parent;
        uint32_t ordinal;
    };
    // What the nodes from a place in the trail onwards were expanded with.
    struct Window {
        uint32_t first;
        Cost known;
        Cost end;
    };
    struct Parent {
        OpenList::Entry entry;
        OpenList::Priority priority;
        size_t children_end = 0;  // In its chunk's expansion.
        Cost least_left_out = kInfinite;
        Expansion::Goal goal = {};
        bool expanded = false;
    };
    struct alignas(64) Chunk {
        Expansion expansion;
        std::vector<uint32_t> hashes;
        std::vector<Word> ids;
        std::vector<Word> parent_records;  // Of those that were expanded.
        std::vector<Word> scratch;
    };

    // The children that one thread inserts, and which of them were not dominated.
    struct alignas(64) Part {
        struct Child {
            const Word* record;
            Word id;
            uint32_t hash;
        };
        std::vector<Child> children;
        std::vector<uint8_t> accepted;
    };

    static constexpr int kShards = 16;

    Space& space(int member);
    void select_batch(int64_t most);
    void expand_chunk(int index, int member);
    void expand_parent(Parent& parent, Chunk& chunk, Space& space) const;
    void insert_children(int part);
    Work commit_batch();
    Cost rounded(Cost bound) const;
    size_t bytes() const;

    Scope scope_;
    SpaceFactory factory_;
    Strategy strategy_;
    LearnedBounds* learned_;
    Cost cutoff_;
    std::vector<std::unique_ptr<Space>> spaces_;
    std::array<Fronts, kShards> fronts_;
    OpenList open_;
    std::vector<Origin> trail_;
    std::vector<Window> windows_;
    std::vector<Word> expanded_records_;  // To be learned from.
    bool has_solution_ = false;
    Cost solution_value_ = kInfinite;
    Origin solution_ = {};

    std::vector<Parent> batch_;
    std::vector<Chunk> chunks_;
    int num_chunks_ = 0;
    std::vector<Part> parts_;
    std::array<int, kShards> part_of_shard_{};
    Work work_ = 0;
    int64_t expanded_ = 0;
};

}  // namespace bnb
