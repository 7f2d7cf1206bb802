// A routed circuit runs on nameless lines, one per site that it uses. This is what has been decided
// about which of them are coupled.
#pragma once

#include <array>
#include <string>
#include <unordered_map>
#include <vector>

#include "embed/matcher.hpp"

namespace bnb {

using Line = int32_t;
using Lines = std::array<Line, 2>;

// For a layout whose sites are lines.
inline Lines lines_of(const Layout& layout, const std::array<Qubit, 2>& qubits) {
    return {layout.site_of(qubits[0]), layout.site_of(qubits[1])};
}

// Remembers which graphs fit into the device, since a search meets few shapes under many names.
class Shapes {
  public:
    Shapes(const Device& device, Monitor& monitor);

    const Host& host() const { return matcher_.host(); }
    // A graph that holds the device, and whose symmetries take any edge to any other. One edge of a
    // pattern can be pinned there, which saves trying it everywhere. It must outlive this object.
    void use_lattice(const Device& lattice) { lattice_ = &lattice; }
    // False only with a proof.
    bool may_fit(const Pattern& pattern);
    Verdict find(const Pattern& pattern, std::vector<Site>& sites);

  private:
    bool may_match(const Pattern& pattern);
    void describe(const Pattern& pattern);

    Monitor& monitor_;
    Matcher matcher_;
    const Device* lattice_ = nullptr;
    std::unordered_map<std::u16string, bool> known_;
    size_t bytes_ = 0;
    std::u16string description_;
    std::vector<uint64_t> colours_;
    std::vector<uint64_t> next_colours_;
    std::vector<int> roots_;
    std::vector<int> listed_;
    std::vector<int> names_;
    std::vector<Site> witness_;
};

class Wiring {
  public:
    Wiring(int num_lines, Shapes& shapes, Monitor& monitor);

    int num_lines() const { return pattern_.size(); }
    const Pattern& pattern() const { return pattern_; }
    bool are_coupled(Line first, Line second) const { return hops(first, second) == 1; }

    // On the device, in any match that respects the decisions.
    int least_distance(Line first, Line second) const {
        const int path = hops(first, second);
        const bool may_couple =
            !apart_[first * stride_ + second] && has_room_[first] && has_room_[second];
        return least_distances_[may_couple][path];
    }

    // Gives what `visit` does with the two lines coupled, or false if they cannot be.
    template <class Visit>
    bool with_coupler(Line first, Line second, Visit visit) {
        if (are_coupled(first, second)) return visit();
        if (least_distance(first, second) > 1) return false;
        couple(first, second);
        const bool result = visit();
        uncouple(first, second);
        return result;
    }
    template <class Visit>
    bool without_coupler(Line first, Line second, Visit visit) {
        apart_[first * stride_ + second] = apart_[second * stride_ + first] = true;
        const bool result = visit();
        apart_[first * stride_ + second] = apart_[second * stride_ + first] = false;
        return result;
    }

    // False only with a proof.
    bool may_fit();

  private:
    // The hops between lines that no short path joins. Twice this, and one, fit into a byte.
    static constexpr int kNoPath = 127;

    int hops(Line first, Line second) const { return hops_[top_ + first * stride_ + second]; }
    void couple(Line first, Line second);
    void uncouple(Line first, Line second);

    Shapes& shapes_;
    Monitor& monitor_;
    Pattern pattern_;
    int stride_;
    std::vector<uint8_t> hops_;  // A stack of matrices, one more than there are couplers.
    size_t top_ = 0;
    size_t checked_ = 0;  // The highest matrix whose couplers may fit.
    std::vector<uint8_t> apart_;
    std::vector<uint8_t> has_room_;
    std::array<std::array<uint8_t, kNoPath + 1>, 2> least_distances_{};
};

}  // namespace bnb
