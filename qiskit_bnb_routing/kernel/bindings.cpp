// The kernel's Python face. Arrays are checked by the solver before they arrive.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <memory>
#include <optional>
#include <vector>

#include "beam/anneal.hpp"
#include "beam/greedy.hpp"
#include "beam/sweep.hpp"
#include "core/instance.hpp"
#include "core/monitor.hpp"
#include "core/plan.hpp"
#include "embed/relocate.hpp"
#include "embed/rewiring.hpp"
#include "exact/counting.hpp"
#include "exact/prover.hpp"
#include "flood/flood.hpp"

namespace nb = nanobind;
using namespace nb::literals;

namespace bnb {
namespace {

using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

template <class Value>
using Array = nb::ndarray<const Value, nb::c_contig, nb::device::cpu>;

template <class Value>
std::vector<Value> to_vector(nb::handle object) {
    const auto array = nb::cast<Array<Value>>(object);
    return {array.data(), array.data() + array.size()};
}

nb::object to_array(std::vector<int32_t> values, std::initializer_list<size_t> shape) {
    values.reserve(1);  // NumPy wants a pointer even for no elements.
    return nb::ndarray<nb::numpy, int32_t>(values.data(), shape).cast(nb::rv_policy::copy);
}

nb::object to_array(const std::vector<int32_t>& values) {
    return to_array(values, {values.size()});
}

std::shared_ptr<Device> make_device(int num_sites, Array<Site> edges, nb::handle distances) {
    std::vector<std::array<Site, 2>> pairs(edges.size() / 2);
    for (size_t edge = 0; edge < pairs.size(); ++edge) {
        pairs[edge] = {edges.data()[2 * edge], edges.data()[2 * edge + 1]};
    }
    return std::make_shared<Device>(num_sites, std::move(pairs), to_vector<int16_t>(distances));
}

std::vector<Operation> make_operations(nb::handle model, nb::handle pricing,
                                       const Instance& instance) {
    const auto kinds = to_vector<int32_t>(model.attr("kinds"));
    const auto wire_starts = to_vector<int32_t>(model.attr("wire_starts"));
    const auto layers = to_vector<int32_t>(model.attr("layers"));
    const auto readouts = to_vector<int32_t>(model.attr("readouts"));
    const auto durations = to_vector<Time>(model.attr("durations"));
    const auto rows = to_vector<int32_t>(model.attr("duration_rows"));
    const auto merged_durations = to_vector<Time>(model.attr("merged_durations"));
    const auto merged_rows = to_vector<int32_t>(model.attr("merged_duration_rows"));
    const auto units = to_vector<int32_t>(pricing.attr("units"));
    const auto merged_units = to_vector<int32_t>(pricing.attr("merged_units"));

    std::vector<Operation> operations;
    operations.reserve(kinds.size());
    for (size_t op = 0; op < kinds.size(); ++op) {
        const auto qubits = std::count_if(instance.wires.begin() + wire_starts[op],
                                          instance.wires.begin() + wire_starts[op + 1],
                                          [&](int wire) { return wire < instance.num_qubits; });
        operations.push_back({.kind = static_cast<Kind>(kinds[op]),
                              .first_wire = wire_starts[op],
                              .num_wires = wire_starts[op + 1] - wire_starts[op],
                              .num_qubits = static_cast<int32_t>(qubits),
                              .layer = layers[op],
                              .units = units[op],
                              .merged_units = merged_units[op],
                              .readout = readouts[op] != 0 && qubits > 0,
                              .duration = {durations[op], rows[op]},
                              .merged_duration = {merged_durations[op], merged_rows[op]}});
    }
    return operations;
}

Instance make_instance(std::shared_ptr<Device> device, nb::handle model, nb::handle pricing,
                       bool layered) {
    Instance instance;
    instance.device = std::move(device);
    instance.num_qubits = nb::cast<int>(model.attr("num_qubits"));
    instance.num_wires = nb::cast<int>(model.attr("num_wires"));
    instance.wires = to_vector<int32_t>(model.attr("wires"));
    instance.operations = make_operations(model, pricing, instance);
    if (const nb::object layout = model.attr("initial_layout"); !layout.is_none()) {
        instance.fixed_layout = to_vector<Site>(layout);
    }
    instance.layered = layered;
    instance.arc_durations = to_vector<Time>(model.attr("arc_durations"));
    instance.site_durations = to_vector<Time>(model.attr("site_durations"));
    instance.swap_durations = to_vector<Time>(model.attr("swap_durations"));
    instance.duration_weight = nb::cast<Cost>(pricing.attr("duration_weight"));
    instance.swap_units = nb::cast<int32_t>(pricing.attr("swap_units"));
    instance.edge_prices = to_vector<Cost>(pricing.attr("edge_prices"));
    instance.readout_prices = to_vector<Cost>(pricing.attr("readout_prices"));
    instance.prices_readouts =
        std::ranges::any_of(instance.readout_prices, [](Cost price) { return price != 0; });
    return instance;
}

Outline make_outline(nb::handle initial_layout, Array<int32_t> steps) {
    Outline outline{to_vector<Site>(initial_layout), {}};
    outline.steps.reserve(steps.size() / 3);
    for (const int32_t* row = steps.data(); row < steps.data() + steps.size(); row += 3) {
        outline.steps.push_back({row[0], row[1], row[2]});
    }
    return outline;
}

nb::object steps_array(const Plan& plan) {
    std::vector<int32_t> rows;
    rows.reserve(3 * plan.steps.size());
    for (const Step& step : plan.steps) rows.insert(rows.end(), {step.op, step.first, step.second});
    return to_array(std::move(rows), {plan.steps.size(), 3});
}

// Lets Python handle signals, then asks `poll` whether to go on. An exception ends the call.
std::function<bool()> with_gil(nb::callable poll) {
    return [poll = std::move(poll)] {
        const nb::gil_scoped_acquire gil;
        if (PyErr_CheckSignals() != 0) throw nb::python_error();
        return nb::cast<bool>(poll());
    };
}

void bind_core(nb::module_& module) {
    nb::class_<Device>(module, "Device")
        .def(nb::new_(&make_device), "num_sites"_a, "edges"_a, "distances"_a)
        .def_ro_static("UNREACHABLE", &Device::kUnreachable);

    nb::class_<Instance>(module, "Instance")
        .def(
            "__init__",
            [](Instance* self, std::shared_ptr<Device> device, nb::handle model, nb::handle pricing,
               bool layered) {
                new (self) Instance(make_instance(std::move(device), model, pricing, layered));
            },
            "device"_a, "model"_a, "pricing"_a, "layered"_a);

    nb::enum_<Stop>(module, "Stop")
        .value("RUNNING", Stop::kRunning)
        .value("TIME_LIMIT", Stop::kTimeLimit)
        .value("NODE_LIMIT", Stop::kNodeLimit)
        .value("INTERRUPT", Stop::kInterrupt);

    nb::class_<Monitor>(module, "Monitor")
        .def(
            "__init__",
            [](Monitor* self, double seconds, int64_t node_limit, size_t memory_limit, int threads,
               nb::callable poll) {
                new (self)
                    Monitor(seconds, node_limit, memory_limit, threads, with_gil(std::move(poll)));
            },
            "seconds"_a, "node_limit"_a, "memory_limit"_a, "threads"_a, "poll"_a)
        .def("check", &Monitor::check)
        .def("charge", &Monitor::charge, "work"_a, "nodes"_a = 0)
        .def_prop_ro("running", &Monitor::running)
        .def_prop_ro("stop", &Monitor::stop)
        .def_prop_ro("work", &Monitor::work)
        .def_prop_ro("nodes", &Monitor::nodes);

    nb::class_<Plan>(module, "Plan")
        .def_prop_ro("initial_layout",
                     [](const Plan& plan) { return to_array(plan.initial_layout); })
        .def_prop_ro("final_layout", [](const Plan& plan) { return to_array(plan.final_layout); })
        .def_prop_ro("steps", &steps_array)
        .def_ro("value", &Plan::value)
        .def_ro("duration", &Plan::duration)
        .def_ro("swaps", &Plan::swaps);

    module.def(
        "complete",
        [](const Instance& instance, nb::handle initial_layout, Array<int32_t> steps) {
            const Outline outline = make_outline(initial_layout, steps);
            const nb::gil_scoped_release released;
            return try_complete(instance, outline);
        },
        "instance"_a, "initial_layout"_a, "steps"_a);
    module.def("tidy", &tidy, "instance"_a, "plan"_a, WithoutGil());
}

void bind_exact(nb::module_& module) {
    nb::class_<Symmetries>(module, "Symmetries")
        .def(
            "__init__",
            [](Symmetries* self, int num_sites, Array<Site> images) {
                new (self) Symmetries(num_sites, {images.data(), images.size()});
            },
            "num_sites"_a, "images"_a);

    nb::enum_<Status>(module, "Status")
        .value("PAUSED", Status::kPaused)
        .value("FINISHED", Status::kFinished)
        .value("OUT_OF_MEMORY", Status::kOutOfMemory);

    nb::class_<Prover>(module, "Prover")
        .def(nb::init<const Instance&, const Symmetries&>(), "instance"_a, "symmetries"_a,
             nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>())
        .def("run", &Prover::run, "upper_bound"_a, "work"_a, "monitor"_a, WithoutGil())
        .def("adopt", &Prover::adopt, "relaxed"_a)
        .def("break_tie", &Prover::break_tie, "plan"_a, "work"_a, "monitor"_a, WithoutGil())
        .def_prop_ro("lower_bound", &Prover::lower_bound)
        .def_prop_ro("plan", &Prover::plan, nb::rv_policy::copy)
        .def_prop_ro("climbed", &Prover::climbed);

    nb::class_<Flood>(module, "Flood")
        .def(
            "__init__",
            [](Flood* self, const Prover& prover) {
                new (self) Flood(prover.circuit(), prover.symmetries(), prover.swap_cones());
            },
            "prover"_a, nb::keep_alive<1, 2>())
        .def("expected_work", &Flood::expected_work, "upper_bound"_a, "memory"_a)
        .def("run", &Flood::run, "upper_bound"_a, "work"_a, "monitor"_a, WithoutGil())
        .def_prop_ro("lower_bound", &Flood::lower_bound)
        .def_prop_ro("plan", &Flood::plan, nb::rv_policy::copy);

    module.def("swaps_by_degrees", &swaps_by_degrees, "instance"_a, WithoutGil());
    module.def("least_value", &least_value, "instance"_a, "swaps"_a, WithoutGil());
}

void bind_embed(nb::module_& module) {
    nb::class_<Finding>(module, "Finding")
        .def_prop_ro("plan", [](const Finding& finding) { return finding.plan; })
        .def_ro("impossible", &Finding::impossible);

    module.def(
        "relocate",
        [](const Instance& instance, const Plan* plan, Cost enough, Work work, Work polish,
           Monitor& monitor) {
            const Outline outline =
                plan ? Outline{plan->initial_layout, plan->steps} : unrouted(instance);
            return relocate(instance, outline, enough, work, polish, monitor);
        },
        "instance"_a, "plan"_a.none(), "enough"_a, "work"_a, "polish"_a, "monitor"_a, WithoutGil());
    module.def(
        "rewire",
        [](const Prover& prover, int swaps, Work work, Monitor& monitor) {
            return rewire(prover.circuit(), prover.swap_cones(), swaps, work, monitor);
        },
        "prover"_a, "swaps"_a, "work"_a, "monitor"_a, WithoutGil());
    module.def("contains", &contains, "whole"_a, "part"_a, "work"_a, WithoutGil());
}

void bind_beam(nb::module_& module) {
    using namespace beam;
    module.def(
        "route_greedily",
        [](const Instance& instance, nb::handle layout) {
            const auto sites = to_vector<Site>(layout);
            const nb::gil_scoped_release released;
            return route_greedily(instance, sites);
        },
        "instance"_a, "layout"_a);

    nb::class_<Settings>(module, "Settings")
        .def(nb::init<>())

        .def_rw("width", &Settings::width)
        .def_rw("focus", &Settings::focus)
        .def_rw("layer_decay", &Settings::layer_decay)
        .def_rw("queue_decay", &Settings::queue_decay)
        .def_rw("leeway_decay", &Settings::leeway_decay)
        .def_rw("convexity", &Settings::convexity)
        .def_rw("gate_reward", &Settings::gate_reward)
        .def_rw("swap_penalty", &Settings::swap_penalty)
        .def_rw("haste", &Settings::haste)
        .def_rw("slack", &Settings::slack)
        .def_rw("foresight", &Settings::foresight)
        .def_rw("tether", &Settings::tether)
        .def_rw("seed", &Settings::seed);

    nb::class_<Route>(module, "Route")
        .def(
            "__init__",
            [](Route* self, nb::handle layout, bool backward) {
                new (self) Route{backward, to_vector<Site>(layout), {}};
            },
            "first_layout"_a, "backward"_a)
        .def_ro("backward", &Route::backward)
        .def_prop_ro("first_layout",
                     [](const Route& route) { return to_array(route.first_layout); })
        .def_prop_ro("swaps", [](const Route& route) { return route.swaps.size(); })
        .def(
            "opening",
            [](Route route, size_t swaps) {
                route.swaps.resize(std::min(swaps, route.swaps.size()));
                return route;
            },
            "swaps"_a);

    nb::class_<Arena>(module, "Arena")
        .def(nb::init<const Instance&>(), "instance"_a, nb::keep_alive<1, 2>(), WithoutGil())
        .def_prop_ro("work", &Arena::work)
        .def("reversed", [](const Arena& arena,
                            const Route& route) { return reversed(*arena.instance.device, route); })
        .def("route_of", [](const Arena& arena,
                            const Plan& plan) { return route_of(*arena.instance.device, plan); })
        .def(
            "plan_of",
            [](const Arena& arena, const Route& route, const Instance& pricing) {
                return complete(pricing, outline_of(arena, route));
            },
            WithoutGil());

    nb::class_<Job>(module, "Job").def_prop_ro("done", &Job::done).def_prop_ro("work", &Job::work);
    nb::class_<Sweep, Job>(module, "Sweep")
        .def(nb::init<const Arena&, Route, const Settings&, size_t>(), "arena"_a, "opening"_a,
             "settings"_a, "memory"_a, nb::keep_alive<1, 2>())
        .def_prop_ro("route", &Sweep::route, nb::rv_policy::copy)
        .def_prop_ro("value", &Sweep::value);
    nb::class_<Annealing, Job>(module, "Annealing")
        .def(
            "__init__",
            [](Annealing* self, const Arena& arena, nb::handle layout, bool backward, float decay,
               float heat, Work effort, uint64_t seed) {
                new (self)
                    Annealing(arena, to_vector<Site>(layout), backward, decay, heat, effort, seed);
            },
            "arena"_a, "layout"_a, "backward"_a, "decay"_a, "heat"_a, "effort"_a, "seed"_a,
            nb::keep_alive<1, 2>())
        .def_prop_ro("layout", [](const Annealing& job) { return to_array(job.layout()); });
    module.def(
        "advance",
        [](const std::vector<Job*>& jobs, Work allowance, Monitor& monitor) {
            const nb::gil_scoped_release released;
            advance(jobs, allowance, monitor);
        },
        "jobs"_a, "allowance"_a, "monitor"_a);
}

}  // namespace
}  // namespace bnb

NB_MODULE(_native, module) {
    bnb::bind_core(module);
    bnb::bind_exact(module);
    bnb::bind_embed(module);
    bnb::bind_beam(module);
}
