#include <algorithm>

#include "bindings/bindings.hpp"
#include "core/instance.hpp"
#include "core/monitor.hpp"
#include "core/plan.hpp"
#include "core/precedence.hpp"

namespace bnb {
namespace {

constexpr size_t kStepColumns = 4;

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
    if (const nb::object groups = model.attr("groups"); !groups.is_none()) {
        instance.groups = to_vector<int32_t>(groups);
    }
    if (const nb::object gates = model.attr("bridgeable"); !gates.is_none()) {
        for (Op op : to_vector<Op>(gates)) {
            instance.has_bridges = instance.operations[op].bridgeable = true;
        }
    }
    instance.order = std::make_shared<Precedence>(instance);
    instance.layered = layered;
    instance.arc_durations = to_vector<Time>(model.attr("arc_durations"));
    instance.site_durations = to_vector<Time>(model.attr("site_durations"));
    instance.swap_durations = to_vector<Time>(model.attr("swap_durations"));
    instance.duration_weight = nb::cast<Cost>(pricing.attr("duration_weight"));
    instance.swap_units = nb::cast<int32_t>(pricing.attr("swap_units"));
    instance.bridge_price = nb::cast<Cost>(pricing.attr("bridge_price"));
    instance.edge_prices = to_vector<Cost>(pricing.attr("edge_prices"));
    instance.readout_prices = to_vector<Cost>(pricing.attr("readout_prices"));
    instance.prices_readouts =
        std::ranges::any_of(instance.readout_prices, [](Cost price) { return price != 0; });
    return instance;
}

Outline make_outline(nb::handle initial_layout, Array<int32_t> steps) {
    Outline outline{to_vector<Site>(initial_layout), {}};
    outline.steps.reserve(steps.size() / kStepColumns);
    for (const int32_t* row = steps.data(); row < steps.data() + steps.size();
         row += kStepColumns) {
        outline.steps.push_back({static_cast<StepKind>(row[0]), row[1], row[2], row[3]});
    }
    return outline;
}

nb::object steps_array(const Plan& plan) {
    std::vector<int32_t> rows;
    rows.reserve(kStepColumns * plan.steps.size());
    for (const Step& step : plan.steps) {
        rows.insert(rows.end(),
                    {static_cast<int32_t>(step.kind), step.op, step.first, step.second});
    }
    return to_array(std::move(rows), {plan.steps.size(), kStepColumns});
}

// Lets Python handle signals, then asks `poll` whether to go on. An exception ends the call.
std::function<bool()> with_gil(nb::callable poll) {
    return [poll = std::move(poll)] {
        const nb::gil_scoped_acquire gil;
        if (PyErr_CheckSignals() != 0) throw nb::python_error();
        return nb::cast<bool>(poll());
    };
}

}  // namespace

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
        .def_ro("swaps", &Plan::swaps)
        .def_ro("bridges", &Plan::bridges);

    module.def(
        "complete",
        [](const Instance& instance, nb::handle initial_layout, Array<int32_t> steps) {
            const Outline outline = make_outline(initial_layout, steps);
            const nb::gil_scoped_release released;
            return try_complete(instance, outline);
        },
        "instance"_a, "initial_layout"_a, "steps"_a);
    module.def("shorten", &shorten, "instance"_a, "plan"_a, WithoutGil());
    module.def("tidy", &tidy, "instance"_a, "plan"_a, WithoutGil());
}

}  // namespace bnb

NB_MODULE(_native, module) {
    bnb::bind_core(module);
    bnb::bind_exact(module);
    bnb::bind_embed(module);
    bnb::bind_beam(module);
}
