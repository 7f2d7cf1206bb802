// Where each qubit is, and which qubit each site holds.
#pragma once

#include <numeric>
#include <utility>
#include <vector>

#include "core/types.hpp"

namespace bnb {

inline constexpr Site kUnplaced = -1;  // The site of a qubit that has none yet.
inline constexpr Qubit kVacant = -1;   // The occupant of an empty site.

class Layout {
  public:
    // `sites` has one entry per qubit: a site of its own, or kUnplaced.
    Layout(std::vector<Site> sites, int num_sites)
        : sites_(std::move(sites)), occupants_(num_sites, kVacant) {
        for (Qubit qubit = 0; qubit < size_of(sites_); ++qubit) {
            if (sites_[qubit] != kUnplaced) occupants_[sites_[qubit]] = qubit;
        }
    }

    // Qubit n on site n. After some SWAPs, a site's occupant says where its content started.
    static Layout identity(int num_sites) {
        std::vector<Site> sites(num_sites);
        std::iota(sites.begin(), sites.end(), 0);
        return {std::move(sites), num_sites};
    }

    const std::vector<Site>& sites() const { return sites_; }
    Site site_of(Qubit qubit) const { return sites_[qubit]; }
    Qubit occupant(Site site) const { return occupants_[site]; }

    void place(Qubit qubit, Site site) {
        BNB_ASSERT(sites_[qubit] == kUnplaced && occupants_[site] == kVacant);
        sites_[qubit] = site;
        occupants_[site] = qubit;
    }

    void swap(Site first, Site second) {
        std::swap(occupants_[first], occupants_[second]);
        if (occupants_[first] != kVacant) sites_[occupants_[first]] = first;
        if (occupants_[second] != kVacant) sites_[occupants_[second]] = second;
    }

  private:
    std::vector<Site> sites_;
    std::vector<Qubit> occupants_;
};

}  // namespace bnb
