// When each site and wire of a routing is free. Changes are logged so that they can be taken back.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "exact/partial_routing.hpp"

namespace bnb {

// A qubit has two times: its site is free for a SWAP, and later its wire is `done` with the
// fillers that wait there. Those run back to back up to that time, so the two say which are left.
class Clocks {
  public:
    explicit Clocks(const TaskGraph& circuit)
        : busy_(circuit.device.num_sites(), 0),
          done_(circuit.num_wires(), 0),
          vacated_(circuit.num_qubits, kNone) {}

    // No operation still to be appended starts before this.
    Time floor() const { return floor_; }
    // The end of the latest operation.
    Time latest() const { return latest_; }
    Time free(Site site) const { return std::max(busy_[site], floor_); }
    Time done(int wire) const { return done_[wire]; }
    // The empty site that the qubit left by its last operation, or kNone.
    Site vacated(Qubit qubit) const { return static_cast<Site>(vacated_[qubit]); }

    void raise_floor(Time time) {
        if (time > floor_) set(floor_, time);
        note_end(time);
    }
    void occupy(Site site, Time until) {
        if (until > busy_[site]) set(busy_[site], until);
        note_end(until);
    }
    void set_done(int wire, Time time) { set(done_[wire], time); }
    void set_vacated(Qubit qubit, Site site) {
        if (vacated_[qubit] != site) set(vacated_[qubit], site);
    }

    size_t mark() const { return log_.size(); }
    // Rewinding to 0 takes time in the changes made, not in the sites.
    void rewind(size_t mark) {
        for (; log_.size() > mark; log_.pop_back()) *log_.back().first = log_.back().second;
    }

  private:
    void note_end(Time time) {
        if (time > latest_) set(latest_, time);
    }
    void set(int64_t& variable, int64_t value) {
        log_.emplace_back(&variable, std::exchange(variable, value));
    }

    Time floor_ = 0;
    Time latest_ = 0;
    std::vector<Time> busy_;
    std::vector<Time> done_;
    std::vector<int64_t> vacated_;
    std::vector<std::pair<int64_t*, int64_t>> log_;
};

}  // namespace bnb
