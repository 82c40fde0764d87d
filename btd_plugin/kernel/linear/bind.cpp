#include "binding.hpp"
#include "linear/relaxation.hpp"

namespace btd {
namespace {

using namespace linear;

// The cells of the tables on several variables: those that only forbid, and those with costs.
// Then those of the first that are on more than two variables.
std::tuple<std::size_t, std::size_t, std::size_t> joint_cells(const Model& model) {
  std::size_t hard = 0, soft = 0, wide = 0;
  for (const auto& function : model.functions) {
    const Table* table = as_table(*function);
    if (!table || table->scope.size() < 2) continue;
    (table->largest > 0 ? soft : hard) += table->cells;
    if (table->largest == 0 && table->scope.size() > 2) wide += table->cells;
  }
  return {hard, soft, wide};
}

}  // namespace

void bind_linear(nb::module_& module) {
  module.def("joint_cells", joint_cells, "model"_a);
  module.def("spend", [](Meter& meter, double work) { meter.spend(work); }, "meter"_a, "work"_a);

  nb::class_<Relaxation>(module, "Relaxation")
      .def(
          "__init__",
          [](Relaxation* self, const Model& model, std::int64_t room, Meter& meter) {
            nb::gil_scoped_release unlocked;
            new (self) Relaxation(std::make_shared<Program>(model, room, meter));
          },
          "model"_a, "room"_a, "meter"_a)
      .def("copy",
           [](Relaxation copy) {
             copy.forget_solver();
             return copy;
           })
      .def_prop_ro(
          "variables",
          [](const Relaxation& self) { return self.program->model.variables() + self.program->switches; })
      .def_prop_ro("terms", [](const Relaxation& self) { return self.program->terms; })
      .def("costs", &Relaxation::costs)
      .def("take_bounds", &Relaxation::take_bounds)
      .def("take_rows", &Relaxation::take_rows)
      .def("retire_rows", &Relaxation::retire_rows, "patience"_a)
      .def("retire_columns", &Relaxation::retire_columns)
      .def("objective_at", &Relaxation::objective_at, "cost"_a)
      .def("shape", &Relaxation::shape)
      .def("restart", &Relaxation::restart, "top"_a, "meter"_a)
      .def("decide", &Relaxation::decide, "decisions"_a, "meter"_a)
      .def("mark", [](const Relaxation& self) { return self.box.mark(); })
      .def(
          "undo", [](Relaxation& self, std::size_t mark) { self.box.undo(mark); }, "mark"_a)
      .def("values", [](const Relaxation& self) { return self.box.values(); })
      .def("keep_as_root", &Relaxation::keep_as_root)
      .def("set_point", &Relaxation::set_point, "values"_a)
      .def("price", &Relaxation::price, "duals"_a, "meter"_a)
      .def("tighten", &Relaxation::tighten, "top"_a, "meter"_a)
      .def("refuted_by", &Relaxation::refuted_by, "ray"_a, "meter"_a)
      .def("add_all_rows", &Relaxation::add_all_rows)
      .def("add_broken_rows", &Relaxation::add_broken_rows, "meter"_a)
      .def("add_cuts", &Relaxation::add_cuts, "combinations"_a, "work"_a, "meter"_a, WithoutGil())
      .def("doubts", &Relaxation::doubts)
      .def("agreement", &Relaxation::agreement, "values"_a)
      .def("undecided", &Relaxation::undecided)
      .def("free_columns", &Relaxation::free_columns)
      .def(
          "rounded",
          [](Relaxation& self, Meter& meter) {
            return round_point(*self.program, self.box, self.point, meter);
          },
          "meter"_a)
      .def(
          "enumerate",
          [](Relaxation& self, Cost top, std::int64_t work, Meter& meter) {
            return enumerate(*self.program, self.box, self.prices, top, work, meter);
          },
          "top"_a, "work"_a, "meter"_a, WithoutGil());
}

}  // namespace btd
