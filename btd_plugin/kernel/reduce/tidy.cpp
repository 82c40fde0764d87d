#include "reduce/tidy.hpp"

#include <map>
#include <utility>

#include "tables/sweep.hpp"

namespace btd {
namespace {

bool all_zero(const Table& table) {
  for (std::size_t i = 0; i < table.cells; ++i)
    if (table.at(i) != 0) return false;
  return true;
}

}  // namespace

void tidy(Model& model, Meter& meter) {
  std::map<Scope, std::vector<FunctionPtr>> tables;
  std::vector<FunctionPtr> kept;
  for (const auto& function : model.functions) {
    meter.spend(200);
    if (function->scope.empty()) {
      model.constant = add(model.constant, function->cost(nullptr));
    } else if (!as_table(*function)) {
      kept.push_back(function);
    } else if (!all_zero(*as_table(*function))) {
      Scope key = function->scope;
      std::ranges::sort(key);
      tables[key].push_back(function);
    }
  }
  for (auto& [key, alike] : tables) {
    if (alike.size() == 1) {
      kept.push_back(alike[0]);
      continue;
    }
    Sweep job{model.sizes, {}, alike[0]->scope, {}};
    for (const auto& function : alike) job.inputs.push_back(as_table(*function));
    const Message sum = sweep(job, meter);
    model.constant = add(model.constant, sum.floor);
    kept.push_back(sum.table);
  }
  model.functions = std::move(kept);
}

std::vector<Component> components(const Model& model) {
  const auto on = model.incidence();
  std::vector<int> number(model.variables(), -1);
  std::vector<bool> taken(model.functions.size());
  std::vector<Component> parts;
  for (int start = 0; start < model.variables(); ++start) {
    if (number[start] >= 0 || on[start].empty()) continue;
    Scope variables{start};
    std::vector<int> functions;
    number[start] = 0;
    for (std::size_t next = 0; next < variables.size(); ++next) {
      for (int f : on[variables[next]]) {
        if (taken[f]) continue;
        taken[f] = true;
        functions.push_back(f);
        for (int x : model.functions[f]->scope)
          if (number[x] < 0) number[x] = 0, variables.push_back(x);
      }
    }
    // The model's own order often carries structure, such as time or place.
    std::ranges::sort(variables);
    std::ranges::sort(functions);
    Model part({}, std::max<Cost>(model.top - model.constant, 0));
    for (int x : variables) {
      number[x] = part.variables();
      part.sizes.push_back(model.sizes[x]);
    }
    for (int f : functions) {
      Scope scope = model.functions[f]->scope;
      for (int& x : scope) x = number[x];
      part.functions.push_back(model.functions[f]->renamed(std::move(scope)));
    }
    parts.emplace_back(std::move(part), std::move(variables));
  }
  return parts;
}

bool has_small_star(const Model& model, double cells) {
  const auto on = model.incidence();
  const std::vector<bool> pinned = model.pinned();
  std::vector<int> seen(model.variables(), -1);
  for (int x = 0; x < model.variables(); ++x) {
    if (pinned[x] || on[x].empty()) continue;
    double count = 1;
    for (std::size_t i = 0; i < on[x].size() && count <= cells; ++i)
      for (int y : model.functions[on[x][i]]->scope)
        if (std::exchange(seen[y], x) != x) count *= model.sizes[y];
    if (count <= cells) return true;
  }
  return false;
}

}  // namespace btd
