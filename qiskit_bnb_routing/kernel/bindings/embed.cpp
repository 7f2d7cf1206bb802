#include "bindings/bindings.hpp"
#include "bounds/counting.hpp"
#include "embed/annealing.hpp"
#include "embed/relocate.hpp"
#include "exact/prover.hpp"
#include "exact/rewiring/rewiring.hpp"

namespace bnb {

void bind_embed(nb::module_& module) {
    nb::class_<Finding>(module, "Finding")
        .def_prop_ro("plan", [](const Finding& finding) { return finding.plan; })
        .def_ro("impossible", &Finding::impossible);

    module.def(
        "relocate",
        [](const Instance& instance, const Plan* plan, Cost enough, Work work, Work polish,
           Monitor& monitor, nb::handle hint) {
            const Outline outline =
                plan ? Outline{plan->initial_layout, plan->steps}
                     : unrouted(instance, hint.is_none()
                                              ? Layout::identity(instance.num_qubits).sites()
                                              : to_vector<Site>(hint));
            const nb::gil_scoped_release released;
            return relocate(instance, outline, enough, work, polish, monitor);
        },
        "instance"_a, "plan"_a.none(), "enough"_a, "work"_a, "polish"_a, "monitor"_a,
        "hint"_a.none() = nb::none());

    nb::class_<Rewirer>(module, "Rewirer")
        .def(nb::init<const Instance&, Monitor&>(), "instance"_a, "monitor"_a,
             nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>())
        .def("use_lattice", &Rewirer::use_lattice, "lattice"_a, nb::keep_alive<1, 2>())
        .def("decide", &Rewirer::decide, "moves"_a, "work"_a, WithoutGil())
        .def(
            "adopt_cones",
            [](Rewirer& rewirer, const Prover& prover) {
                const auto& tasks = prover.circuit().tasks;
                for (int task = 0; task < size_of(tasks); ++task) {
                    rewirer.set_cone(tasks[task].op, static_cast<int>(prover.swap_cones()[task]));
                }
            },
            "prover"_a);

    nb::class_<Skeleton>(module, "Skeleton")
        .def(nb::init<const Instance&>(), "instance"_a, nb::keep_alive<1, 2>(), WithoutGil())
        .def_prop_ro("num_nodes", &Skeleton::num_nodes);
    nb::class_<Cooling>(module, "Cooling")
        .def(
            "__init__",
            [](Cooling* self, double first_temperature, double last_temperature,
               double first_stiffness, double last_stiffness) {
                new (self)
                    Cooling{first_temperature, last_temperature, first_stiffness, last_stiffness};
            },
            "first_temperature"_a, "last_temperature"_a, "first_stiffness"_a, "last_stiffness"_a);
    nb::class_<Timeline>(module, "Timeline")
        .def(nb::init<const Skeleton&, const Plan&>(), "skeleton"_a, "plan"_a,
             nb::keep_alive<1, 2>())
        .def_static(
            "unrouted",
            [](const Skeleton& skeleton, Array<Site> layout, uint64_t seed) {
                return Timeline(skeleton, {layout.data(), layout.data() + layout.size()}, seed);
            },
            "skeleton"_a, "layout"_a, "seed"_a, nb::keep_alive<0, 1>())
        .def_prop_ro("layout", [](const Timeline& timeline) { return to_array(timeline.layout()); })
        .def("copy", [](const Timeline& timeline) { return timeline; })
        .def("regrown", &Timeline::regrown, "width"_a, "power"_a, "seed"_a, "monitor"_a,
             WithoutGil())
        .def("anneal", &anneal, "cooling"_a, "work"_a, "seed"_a, "monitor"_a, WithoutGil())
        .def("plan", &Timeline::plan, "monitor"_a, WithoutGil());

    module.def("swaps_by_degrees", &swaps_by_degrees, "instance"_a, WithoutGil());
    module.def("least_value", &least_value, "instance"_a, "swaps"_a, WithoutGil());
    module.def("contains", &contains, "whole"_a, "part"_a, "work"_a, WithoutGil());
}

}  // namespace bnb
