#include "beam/job.hpp"

#include <algorithm>
#include <vector>

#include "core/team.hpp"

namespace bnb::beam {
namespace {

constexpr Work kLongestTurn = 500'000;
// A first turn this short runs on the calling thread, so that small jobs start no threads.
constexpr Work kFirstTurn = 20'000;

}  // namespace

void advance(std::span<Job* const> jobs, Work allowance, Monitor& monitor) {
    Team alone(1), team(std::min(monitor.threads(), size_of(jobs)));
    const Work limit = monitor.work() + allowance;
    for (bool first = true; monitor.running() && monitor.work() < limit; first = false) {
        if (jobs.empty() || std::ranges::any_of(jobs, &Job::done)) return;
        const Work share = (limit - monitor.work()) / size_of(jobs) + 1;
        const Work turn = std::min(share, first ? kFirstTurn : kLongestTurn);
        Work work = 0;
        int64_t nodes = 0;
        for (const Job* job : jobs) work -= job->work(), nodes -= job->nodes();
        (first ? alone : team).for_each(size_of(jobs), [&](int item, int) {
            jobs[item]->advance(turn);
        });
        for (const Job* job : jobs) work += job->work(), nodes += job->nodes();
        monitor.charge(work, nodes);
    }
}

}  // namespace bnb::beam
