// Every layout of a few qubits on a small device, numbered, one for each class of symmetric ones.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "exact/flood/frontiers.hpp"
#include "exact/search/symmetries.hpp"

namespace bnb {

class Layouts {
  public:
    static constexpr int kMostSites = 16;
    // Four bits for the site of each token.
    using Layout = uint64_t;

    static Site site_in(Layout layout, int token) {
        return static_cast<Site>(layout >> 4 * token & 15);
    }
    static double count_all(int num_sites, int num_tokens);

    // With no `symmetries`, each layout is its own class.
    Layouts(const Device& device, int num_tokens, const Symmetries* symmetries);

    // Sorts some more layouts into classes, and says whether any are left.
    bool classify(int64_t count);
    // Makes room for the tables, and then fills in those of the classes from `first` to `end`.
    void allocate();
    void describe(int first, int end);

    int size() const { return size_of(representatives_); }
    Layout representative(int index) const { return representatives_[index]; }
    int class_of(Layout layout) const { return classes_[rank(layout)]; }
    Pairs adjacent_pairs(int index) const { return pairs_[index]; }
    // The class after a SWAP on each edge.
    std::span<const int32_t> neighbours(int index) const {
        return std::span(neighbours_)
            .subspan(static_cast<size_t>(index) * device_.num_edges(), device_.num_edges());
    }

    Layout swapped(Layout layout, int edge) const;
    size_t bytes() const {
        return 4 * (classes_.size() + neighbours_.size()) + 16 * representatives_.size();
    }

  private:
    int64_t rank(Layout layout) const;
    Layout unrank(int64_t rank) const;

    const Device& device_;
    int num_tokens_;
    const Symmetries* symmetries_;
    int64_t classified_ = 0;
    std::vector<int32_t> classes_;  // By rank.
    std::vector<Layout> representatives_;
    std::vector<Pairs> pairs_;
    std::vector<int32_t> neighbours_;
};

}  // namespace bnb
