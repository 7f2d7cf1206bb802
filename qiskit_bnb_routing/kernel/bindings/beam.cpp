#include "beam/anneal.hpp"
#include "beam/greedy.hpp"
#include "beam/swap_network.hpp"
#include "beam/sweep.hpp"
#include "bindings/bindings.hpp"

namespace bnb::beam {
namespace {

Style make_style(nb::handle style) {
    const auto real = [&](const char* name) { return nb::cast<float>(style.attr(name)); };
    return {.focus = nb::cast<int>(style.attr("focus")),
            .nearness = real("nearness"),
            .keeps_order = real("keeps_order") > 0,
            .layer_decay = real("layer_decay"),
            .queue_decay = real("queue_decay"),
            .leeway_decay = real("leeway_decay"),
            .crowding = real("crowding"),
            .convexity = real("convexity"),
            .concavity = real("concavity"),
            .gate_reward = real("gate_reward"),
            .swap_penalty = real("swap_penalty"),
            .tolerance = real("tolerance"),
            .lateness_weight = real("lateness_weight"),
            .slack = real("slack"),
            .foresight = real("foresight"),
            .anchor_pull = real("anchor_pull"),
            .placement_leeway = nb::cast<int>(style.attr("placement_leeway"))};
}

void bind_routes(nb::module_& module) {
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
        .def_prop_ro("moves", [](const Route& route) { return route.hops.size(); })
        .def(
            "opening",
            [](Route route, size_t moves) {
                route.hops.resize(std::min(moves, route.hops.size()));
                return route;
            },
            "moves"_a);

    nb::class_<Context>(module, "Context")
        .def(nb::init<const Instance&, const Instance&>(), "guide"_a, "judge"_a,
             nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>(), WithoutGil())
        .def_prop_ro("work", &Context::work)
        .def_prop_ro("height", [](const Context& self) { return self.forward.height; })
        .def_prop_ro("mean_crowd", [](const Context& self) { return self.forward.mean_crowd(); })
        .def(
            "reversed",
            [](const Context& self, const Route& route) {
                return reversed(*self.guide.device, route);
            },
            "route"_a)
        .def(
            "route_of",
            [](const Context& self, const Plan& plan) { return route_of(self.guide, plan); },
            "plan"_a)
        .def(
            "plan_of",
            [](const Context& self, const Route& route) {
                return complete(self.judge, outline_of(self, route));
            },
            "route"_a, WithoutGil())
        .def("swap_network", &swap_network, "path"_a, "work"_a, "seed"_a, WithoutGil());
}

void bind_jobs(nb::module_& module) {
    nb::class_<Job>(module, "Job").def_prop_ro("done", &Job::done).def_prop_ro("work", &Job::work);
    nb::class_<Sweep, Job>(module, "Sweep")
        .def(
            "__init__",
            [](Sweep* self, const Context& context, const Route& opening, nb::handle style,
               int width, uint64_t seed, size_t memory) {
                new (self) Sweep(context, opening, make_style(style), width, seed, memory);
            },
            "context"_a, "opening"_a, "style"_a, "width"_a, "seed"_a, "memory"_a,
            nb::keep_alive<1, 2>())
        .def_prop_ro("route", &Sweep::route, nb::rv_policy::copy)
        .def("take_plan", &Sweep::take_plan);
    nb::class_<Annealing, Job>(module, "Annealing")
        .def(
            "__init__",
            [](Annealing* self, const Context& context, nb::handle layout, bool backward,
               float decay, float concavity, float heat, Work effort, uint64_t seed) {
                new (self) Annealing(context, to_vector<Site>(layout), backward, decay, concavity,
                                     heat, effort, seed);
            },
            "context"_a, "layout"_a, "backward"_a, "decay"_a, "concavity"_a, "heat"_a, "effort"_a,
            "seed"_a, nb::keep_alive<1, 2>())
        .def_prop_ro("layout", [](const Annealing& job) { return to_array(job.layout()); });
    module.def(
        "advance",
        [](const std::vector<Job*>& jobs, Work allowance, Monitor& monitor) {
            const nb::gil_scoped_release released;
            advance(jobs, allowance, monitor);
        },
        "jobs"_a, "allowance"_a, "monitor"_a);
}

void bind_greedy(nb::module_& module) {
    module.def(
        "route_greedily",
        [](const Instance& instance, nb::handle layout) {
            const auto sites = to_vector<Site>(layout);
            const nb::gil_scoped_release released;
            return route_greedily(instance, sites);
        },
        "instance"_a, "layout"_a);
}

}  // namespace
}  // namespace bnb::beam

void bnb::bind_beam(nb::module_& module) {
    beam::bind_greedy(module);
    beam::bind_routes(module);
    beam::bind_jobs(module);
}
