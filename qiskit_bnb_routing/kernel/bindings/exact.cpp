#include "bindings/bindings.hpp"
#include "exact/flood/flood.hpp"
#include "exact/prover.hpp"

namespace bnb {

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

    nb::class_<Headway>(module, "Headway")
        .def_ro("cones_left", &Headway::cones_left)
        .def_ro("cones_tried", &Headway::cones_tried)
        .def_ro("dearest_cone", &Headway::dearest_cone);

    nb::class_<Prover>(module, "Prover")
        .def(
            "__init__",
            [](Prover* self, const Instance& instance, const Symmetries& symmetries, bool cones,
               bool learning,
               bool lanes) { new (self) Prover(instance, symmetries, {cones, learning, lanes}); },
            "instance"_a, "symmetries"_a, "cones"_a = true, "learning"_a = true, "lanes"_a = true,
            nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>())
        .def("run", &Prover::run, "upper_bound"_a, "work"_a, "monitor"_a, WithoutGil())
        .def("adopt", &Prover::adopt, "relaxed"_a)
        .def("break_tie", &Prover::break_tie, "plan"_a, "work"_a, "monitor"_a, WithoutGil())
        .def_prop_ro("lower_bound", &Prover::lower_bound)
        .def_prop_ro("plan", &Prover::plan, nb::rv_policy::copy)
        .def_prop_ro("headway", &Prover::headway);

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
}

}  // namespace bnb
