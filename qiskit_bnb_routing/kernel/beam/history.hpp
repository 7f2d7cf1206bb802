// The moves that led to each state of a beam, in memory that does not grow with width x length.
#pragma once

#include <algorithm>
#include <vector>

#include "beam/route.hpp"

namespace bnb::beam {

class History {
  public:
    // A move's position. States hold the mark of their last move.
    using Mark = int32_t;

    Mark add(Mark previous, Hop hop) {
        moves_.push_back({previous, hop});
        return size_of(moves_) - 1;
    }
    int size() const { return size_of(moves_); }

    std::vector<Hop> hops_to(Mark mark) const {
        std::vector<Hop> hops;
        for (; mark != kNone; mark = moves_[mark].previous) hops.push_back(moves_[mark].hop);
        std::reverse(hops.begin(), hops.end());
        return hops;
    }

    // Forgets the moves that none of `marks` descends from, and renumbers the marks.
    void keep_only(const std::vector<Mark*>& marks) {
        std::vector<Mark> renumbered(moves_.size(), kNone);
        for (const Mark* last : marks) {
            for (Mark mark = *last; mark != kNone && renumbered[mark] == kNone;
                 mark = moves_[mark].previous) {
                renumbered[mark] = 0;
            }
        }
        const auto renumber = [&](Mark mark) { return mark == kNone ? kNone : renumbered[mark]; };
        Mark kept = 0;
        for (Mark mark = 0; mark < size(); ++mark) {
            if (renumbered[mark] == kNone) continue;
            moves_[kept] = {renumber(moves_[mark].previous), moves_[mark].hop};
            renumbered[mark] = kept++;
        }
        moves_.resize(kept);
        for (Mark* mark : marks) *mark = renumber(*mark);
    }

  private:
    struct Record {
        Mark previous;
        Hop hop;
    };
    std::vector<Record> moves_;
};

}  // namespace bnb::beam
