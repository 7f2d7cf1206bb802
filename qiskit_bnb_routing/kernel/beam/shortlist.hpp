// The best of the moves offered on one level.
#pragma once

#include <algorithm>
#include <limits>
#include <tuple>
#include <vector>

#include "core/types.hpp"

namespace bnb::beam {

inline constexpr int kLongestStride = 3;

struct Move {
    enum Kind : int32_t {
        kSwap,    // On the arc `target`.
        kBridge,  // Of the node `subject`, whose first arc is `target`.
        kPlace,   // The qubit `subject` on the site `target`.
    };
    Kind kind;
    int32_t subject = kNone;
    int32_t target = kNone;
    int32_t parent = kNone;  // Its index, times kLongestStride, plus the stride, less one.
    float score = 0;
    float tension_change = 0;
    float overhead = 0;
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
        std::sort(moves_.begin(), moves_.end(), Better{});
        return moves_;
    }

  private:
    // A total order, so that the result does not depend on the standard library.
    struct Better {
        bool operator()(const Move& a, const Move& b) const {
            if (a.score != b.score) return a.score < b.score;
            return std::tie(a.parent, a.target, a.subject) <
                   std::tie(b.parent, b.target, b.subject);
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
