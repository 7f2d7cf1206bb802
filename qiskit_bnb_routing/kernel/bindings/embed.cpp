#include "bindings/bindings.hpp"
#include "bounds/counting.hpp"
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
    module.def("swaps_by_degrees", &swaps_by_degrees, "instance"_a, WithoutGil());
    module.def("least_value", &least_value, "instance"_a, "swaps"_a, WithoutGil());
    module.def("contains", &contains, "whole"_a, "part"_a, "work"_a, WithoutGil());
}

}  // namespace bnb
