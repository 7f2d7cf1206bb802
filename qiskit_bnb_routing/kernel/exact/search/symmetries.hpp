// Automorphisms of the device that keep all costs, and the canonical form of a layout under them.
#pragma once

#include <span>
#include <vector>

#include "core/types.hpp"

namespace bnb {

class Symmetries {
  public:
    // `images` holds one row of `num_sites` per automorphism. The identity is always added, as 0.
    Symmetries(int num_sites, std::span<const Site> images)
        : num_sites_(num_sites), images_(num_sites), leaders_(num_sites) {
        for (Site site = 0; site < num_sites; ++site) images_[site] = site;
        images_.insert(images_.end(), images.begin(), images.end());
        for (Site site = 0; site < num_sites; ++site) {
            std::vector<int>& leaders = leaders_[site];
            leaders.assign(1, 0);
            for (int symmetry = 1; symmetry < count(); ++symmetry) {
                const Site lowest = image(leaders[0])[site];
                if (image(symmetry)[site] < lowest) leaders.clear();
                if (image(symmetry)[site] <= lowest) leaders.push_back(symmetry);
            }
        }
    }

    int count() const { return num_sites_ == 0 ? 1 : size_of(images_) / num_sites_; }

    const Site* image(int symmetry) const {
        return images_.data() + static_cast<size_t>(symmetry) * num_sites_;
    }

    // Whether no symmetry takes the site to a lower one.
    bool is_lowest(Site site) const { return leaders_[site][0] == 0; }

    // The symmetry that makes `sites` lexicographically least. Negative entries are skipped.
    int canonical(std::span<const Site> sites) const {
        size_t first = 0;
        while (first < sites.size() && sites[first] < 0) ++first;
        if (first == sites.size()) return 0;
        const std::vector<int>& leaders = leaders_[sites[first]];
        int best = leaders[0];
        for (size_t rival = 1; rival < leaders.size(); ++rival) {
            if (precedes(image(leaders[rival]), image(best), sites.subspan(first + 1))) {
                best = leaders[rival];
            }
        }
        return best;
    }

  private:
    static bool precedes(const Site* left, const Site* right, std::span<const Site> sites) {
        for (Site site : sites) {
            if (site >= 0 && left[site] != right[site]) return left[site] < right[site];
        }
        return false;
    }

    int num_sites_;
    std::vector<Site> images_;
    std::vector<std::vector<int>> leaders_;  // Per site, the symmetries that take it lowest.
};

}  // namespace bnb
