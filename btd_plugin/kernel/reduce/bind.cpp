#include "binding.hpp"
#include "reduce/prices.hpp"
#include "reduce/pruning.hpp"
#include "reduce/shifting.hpp"
#include "reduce/tidy.hpp"
#include "tables/elimination.hpp"
#include "tables/mini_buckets.hpp"

namespace btd {

void bind_reduce(nb::module_& module) {
  nb::class_<Tree>(module, "Tree")
      .def(nb::init<const Model&, const std::vector<int>&, const std::vector<Scope>&>(), "model"_a,
           "parents"_a, "own"_a)
      .def(
          "separator_cells",
          [](const Tree& tree, const Model& model, const std::vector<bool>& chosen) {
            double total = 0;
            for (std::size_t c = 0; c < chosen.size(); ++c) {
              double cells = chosen[c];
              for (int x : tree.clusters.at(c).separator) cells *= model.sizes.at(x);
              total += cells;
            }
            return total;
          },
          "model"_a, "chosen"_a);

  nb::class_<Pruning>(module, "Pruning")
      .def(nb::init<const Model&, std::int64_t, Meter&>(), "source"_a, "work"_a, "meter"_a, WithoutGil())
      .def_prop_ro("model", [](const Pruning& pruning) { return pruning.model; })
      .def(
          "undo", [](const Pruning& pruning, Values values, Meter&) { return pruning.undo(values); },
          "values"_a, "meter"_a)
      .def("apply", &Pruning::apply, "values"_a);

  nb::class_<Elimination>(module, "Elimination")
      .def(nb::init<const Model&, const Tree&, const std::vector<bool>&, int, Meter&>(), "source"_a, "tree"_a,
           "chosen"_a, "threads"_a, "meter"_a, WithoutGil())
      .def_prop_ro("model", [](const Elimination& elimination) { return elimination.model; })
      .def_ro("goods", &Elimination::goods)
      .def_ro("good_uses", &Elimination::good_uses)
      .def("undo", &Elimination::undo, "values"_a, "meter"_a, WithoutGil());

  nb::class_<Shifting>(module, "Shifting")
      .def(nb::init<const Model&, Cost, Meter&>(), "source"_a, "scale"_a, "meter"_a, WithoutGil())
      .def("shift", &Shifting::pass, "top"_a, "meter"_a, WithoutGil())
      .def_prop_ro("bound", &Shifting::bound)
      .def("model", &Shifting::model, "meter"_a, WithoutGil());

  module.def("with_prices", with_prices, "source"_a, "rows"_a, "meter"_a, WithoutGil());
  module.def("has_small_star", has_small_star, "model"_a, "cells"_a);
  module.def("components", components, "model"_a);
  module.def("mini_bucket_cells", mini_bucket_cells, "model"_a, "tree"_a, "limit"_a, "meter"_a, WithoutGil());
}

}  // namespace btd
