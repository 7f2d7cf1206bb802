// The best of the moves offered on one level.
#pragma once

#include <algorithm>
#include <limits>
#include <tuple>
#include <vector>

#include "core/types.hpp"

namespace bnb::beam {

// A SWAP on `arc`, or else placing `qubit` at `site`.
struct Move {
    float score;
    float tension_change;
    int32_t parent;  // Its index, times kLongestStride, plus the stride, less one.
    Arc arc;
    int16_t qubit = kNone;
    int16_t site = kNone;
};

class Shortlist {
  public:
    void reset(int capacity) {
        capacity_ = capacity;
        moves_.clear();
        cutoff_ = std::numeric_limits<float>::infinity();
    }
    bool admits(float score) const { return score <= cutoff_; }
    void add(const Move& move) {
        moves_.push_back(move);
        if (size_of(moves_) >= 2 * capacity_) trim();
    }
    // Best first.
    const std::vector<Move>& sorted() {
        if (size_of(moves_) > capacity_) trim();
        std::ranges::sort(moves_, Better{});
        return moves_;
    }

  private:
    // A total order, so that the result does not depend on the standard library.
    struct Better {
        bool operator()(const Move& a, const Move& b) const {
            if (a.score != b.score) return a.score < b.score;
            return std::tie(a.parent, a.arc, a.site) < std::tie(b.parent, b.arc, b.site);
        }
    };

    void trim() {
        std::nth_element(moves_.begin(), moves_.begin() + capacity_ - 1, moves_.end(), Better{});
        moves_.resize(capacity_);
        cutoff_ = moves_.back().score;
    }

    int capacity_ = 0;
    float cutoff_ = 0;
    std::vector<Move> moves_;
};

}  // namespace bnb::beam
