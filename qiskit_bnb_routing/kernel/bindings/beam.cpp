#include "beam/anneal.hpp"
#include "beam/greedy.hpp"
#include "beam/sweep.hpp"
#include "bindings/bindings.hpp"

namespace bnb {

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

}  // namespace bnb
