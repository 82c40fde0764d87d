#include "binding.hpp"
#include "local/walk.hpp"

namespace btd {

void bind_local(nb::module_& module) {
  using local::Walk;
  nb::class_<Walk>(module, "Walk")
      .def(nb::init<Model, std::uint64_t, Meter&>(), "model"_a, "seed"_a, "meter"_a, WithoutGil())
      .def("random_values", &Walk::random_values)
      .def("restart", &Walk::restart, "start"_a.none(), "meter"_a, WithoutGil())
      .def("tabu", &Walk::tabu, "work"_a, "meter"_a, WithoutGil())
      .def("anneal", &Walk::anneal, "work"_a, "acceptance"_a, "meter"_a, WithoutGil())
      .def("kick", &Walk::kick, "work"_a, "acceptance"_a, "meter"_a, WithoutGil())
      .def("take", &Walk::take);
}

}  // namespace btd
