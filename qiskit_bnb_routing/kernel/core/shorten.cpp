// Orders commuting operations for a short schedule, and leaves every SWAP where it is.
//
// Operations are put one by one into the first gap that holds them, latest first and then earliest
// first. This is the "double justification" of project scheduling, and no pass lengthens a
// schedule.
#include <algorithm>
#include <numeric>
#include <utility>

#include "core/plan.hpp"
#include "core/precedence.hpp"

namespace bnb {
namespace {

constexpr int kJustifications = 2;
// Looking for a gap is linear in the operations that could be passed.
constexpr size_t kMostPassed = 256;

// A site or a classical wire, and a stretch of it within which the order is free.
struct Use {
    int resource;
    int phase;
};

// One step, or a gate and its merged SWAP.
struct Item {
    int first_step, num_steps;
    int first_use, end_use;
    Time duration;
    Time start = 0;
};

class Justifier {
  public:
    Justifier(const Instance& instance, const Plan& plan)
        : instance_(instance),
          device_(*instance.device),
          steps_(plan.steps),
          layout_(plan.initial_layout, device_.num_sites()),
          phases_(device_.num_sites() + instance.num_wires, {kNone, kNone}) {
        for (int index = 0; index < size_of(steps_); index += items_.back().num_steps) add(index);
    }

    std::vector<Step> shortest_order() {
        schedule();
        for (int pass = 0; pass < 2 * kJustifications; ++pass) {
            std::reverse(items_.begin(), items_.end());
            for (Item& item : items_) item.start = -item.start - item.duration;
            sort_by_start();
            schedule();
        }
        sort_by_start();
        std::vector<Step> steps;
        for (const Item& item : items_) {
            steps.insert(steps.end(), &steps_[item.first_step],
                         &steps_[item.first_step] + item.num_steps);
        }
        return steps;
    }

  private:
    struct Timeline {
        int phase = kNone;
        Time floor = 0;                           // When the earlier phases end.
        std::vector<std::pair<Time, Time>> busy;  // In this phase, sorted.
    };

    void add(int index) {
        const Step& step = steps_[index];
        const bool merged =
            index + 1 < size_of(steps_) && steps_[index + 1].kind == StepKind::kMergedSwap;
        Item item{index, 1 + merged, size_of(uses_), 0, duration_of(step, merged)};
        if (step.kind != StepKind::kRun) use(step.first, kNone);
        if (step.kind == StepKind::kSwap) {
            use(step.second, kNone);
        } else {
            const auto wires = instance_.wires_of(step.op);
            for (int position = 0; position < size_of(wires); ++position) {
                const int wire = wires[position];
                use(wire < instance_.num_qubits ? layout_.site_of(wire)
                                                : device_.num_sites() + wire,
                    merged ? kNone : instance_.group_of(step.op, position));
            }
        }
        if (const Step& last = steps_[index + merged]; last.swaps()) {
            layout_.swap(last.first, last.second);
        }
        item.end_use = size_of(uses_);
        items_.push_back(item);
    }

    // `group` is kNone for a step that nothing may pass.
    void use(int resource, int group) {
        auto& [phase, its_group] = phases_[resource];
        phase += group == kNone || group != its_group;
        its_group = group;
        uses_.push_back({resource, phase});
    }

    Time duration_of(const Step& step, bool merged) const {
        if (step.kind == StepKind::kSwap) {
            return instance_.swap_duration(device_.arc(step.first, step.second));
        }
        const auto qubits = instance_.qubits_of(step.op);
        const Site first = qubits.empty() ? 0 : layout_.site_of(qubits[0]);
        if (instance_.operations[step.op].kind != Kind::kGate) {
            return instance_.local_duration(step.op, first);
        }
        const Site second = layout_.site_of(qubits[1]);
        return step.kind == StepKind::kBridge
                   ? instance_.bridge_duration(step.op, device_.arc(first, step.first),
                                               device_.arc(step.first, second))
                   : instance_.gate_duration(step.op, device_.arc(first, second), merged);
    }

    // Stable, so that operations that take no time keep a valid order.
    void sort_by_start() {
        std::stable_sort(items_.begin(), items_.end(),
                         [](const Item& a, const Item& b) { return a.start < b.start; });
    }

    void schedule() {
        std::vector<Timeline> timelines(phases_.size());
        for (Item& item : items_) {
            const std::span<const Use> uses(uses_.data() + item.first_use,
                                            uses_.data() + item.end_use);
            item.start = 0;
            for (const Use& each : uses) {
                Timeline& line = timelines[each.resource];
                if (std::exchange(line.phase, each.phase) != each.phase ||
                    line.busy.size() >= kMostPassed) {
                    for (const auto& span : line.busy)
                        line.floor = std::max(line.floor, span.second);
                    line.busy.clear();
                }
                item.start = std::max(item.start, line.floor);
            }
            for (Time tried = kNone; std::exchange(tried, item.start) != item.start;) {
                for (const Use& each : uses) {
                    for (const auto& [from, to] : timelines[each.resource].busy) {
                        if (from < item.start + item.duration && item.start < to) item.start = to;
                    }
                }
            }
            const std::pair span(item.start, item.start + item.duration);
            for (const Use& each : uses) {
                auto& busy = timelines[each.resource].busy;
                busy.insert(std::upper_bound(busy.begin(), busy.end(), span), span);
            }
        }
    }

    const Instance& instance_;
    const Device& device_;
    const std::vector<Step>& steps_;
    Layout layout_;
    std::vector<std::pair<int, int>>
        phases_;  // Per resource: its last phase, and that one's group.
    std::vector<Use> uses_;
    std::vector<Item> items_;
};

}  // namespace

Plan shorten(const Instance& instance, Plan plan) {
    if (!instance.order->reorders()) return plan;
    const Outline outline{plan.initial_layout, Justifier(instance, plan).shortest_order()};
    std::optional<Plan> shorter = try_complete(instance, outline);
    const bool gains = shorter && shorter->value <= plan.value && shorter->duration < plan.duration;
    return gains ? *std::move(shorter) : std::move(plan);
}

}  // namespace bnb
