#include "reduce/pruning.hpp"

#include <deque>
#include <numeric>

#include "reduce/tidy.hpp"

namespace btd {
namespace {

constexpr std::size_t kLargestTable = 1 << 20;  // variables of larger ones keep their values

using Domains = std::vector<std::vector<int>>;  // the live values of each variable

// Appends the indices of the live tuples of a table, with the variable `skipped` held at zero.
void add_live_indices(const Table& table, const Domains& live, int skipped,
                      std::vector<std::size_t>& indices) {
  const std::size_t start = indices.size();
  indices.push_back(0);
  for (std::size_t i = 0; i < table.scope.size(); ++i) {
    if (table.scope[i] == skipped) continue;
    const std::vector<int>& values = live[table.scope[i]];
    const std::size_t count = indices.size() - start, stride = table.strides[i];
    indices.resize(start + count * values.size());
    // From the end, so that nothing is overwritten before it is read.
    for (std::size_t k = count; k-- > 0;) {
      const std::size_t index = indices[start + k];
      std::size_t* longer = &indices[start + k * values.size()];
      for (int value : values) *longer++ = index + value * stride;
    }
  }
}

// The tables on one variable, over the live values of the others.
class Star {
 public:
  explicit Star(Meter& meter) : meter_(meter) {}

  void centre(const Model& model, const std::vector<int>& functions, const Domains& live, int x) {
    least.assign(model.sizes[x], 0);
    rays_.clear();
    contexts_.clear();
    minima_.assign(functions.size() * least.size(), kForbidden);
    for (int f : functions) {
      const Table& table = *as_table(*model.functions[f]);
      const std::size_t first = contexts_.size(), stride = table.stride_of(x);
      add_live_indices(table, live, x, contexts_);
      Cost* minima = &minima_[rays_.size() * least.size()];
      rays_.push_back({table.storage.get(), table.bytes, stride, first, contexts_.size(), minima});
      with_cell_type(table.bytes, [&]<class T>(T) {
        for (int a : live[x]) {
          const T* cells = table.data<T>() + a * stride;
          T low = kFull<T>;
          for (std::size_t i = first; i < contexts_.size() && low > 0; ++i)
            low = std::min(low, cells[contexts_[i]]);
          if (low < kFull<T>) minima[a] = low;
          least[a] = add(least[a], minima[a]);
        }
      });
      meter_.spend(200 + (contexts_.size() - first) * (4 + live[x].size() / 2));
    }
  }

  // Whether putting b in place of a never raises a cost. Both must have a finite `least`.
  bool dominates(int b, int a) const {
    // Each table's worst rise is at least the difference of its minima: start there and refine.
    Cost rise = least[b] - least[a];
    meter_.spend(2);
    for (const Ray& ray : rays_) {
      if (rise > 0) return false;
      const Cost others = rise - (ray.least[b] - ray.least[a]);
      std::size_t i = ray.first;
      with_cell_type(ray.bytes, [&]<class T>(T) {
        const T* cells = static_cast<const T*>(ray.cells);
        const T *from = cells + a * ray.stride, *to = cells + b * ray.stride;
        for (; i < ray.end && rise <= 0; ++i) {
          const T before = from[contexts_[i]], after = to[contexts_[i]];
          if (before < kFull<T>)
            rise = after < kFull<T> ? std::max(rise, others + Cost(after) - Cost(before)) : 1;
        }
      });
      meter_.spend(4 * (i - ray.first));
    }
    return rise <= 0;
  }

  std::vector<Cost> least;  // by value, the sum of the tables' minima

 private:
  struct Ray {
    const void* cells;
    int bytes;
    std::size_t stride, first, end;  // the last two are among the contexts
    const Cost* least;
  };
  std::vector<Ray> rays_;
  std::vector<std::size_t> contexts_;
  std::vector<Cost> minima_;
  Meter& meter_;
};

// False if a domain empties.
bool prune(const Model& model, Domains& live, Domains& heirs, std::int64_t until, Meter& meter) {
  const auto on = model.incidence();
  std::vector<bool> skipped = model.pinned();  // also set while a variable waits in the queue
  for (const auto& function : model.functions)
    if (as_table(*function) && as_table(*function)->cells > kLargestTable && function->scope.size() > 1)
      for (int x : function->scope) skipped[x] = true;
  std::deque<int> queue;
  auto push = [&](int x) {
    if (!skipped[x]) queue.push_back(x);
    skipped[x] = true;
  };
  for (int x = 0; x < model.variables(); ++x) push(x);
  Star star(meter);
  for (; !queue.empty() && meter.spent() < until; queue.pop_front()) {
    const int x = queue.front();
    star.centre(model, on[x], live, x);
    std::vector<int>& values = live[x];
    const std::size_t before = values.size();
    std::erase_if(values, [&](int a) { return model.constant + star.least[a] >= model.top; });
    if (values.empty()) return false;
    // Cheapest first, so that a value need only be compared with those already kept.
    std::ranges::stable_sort(values, {}, [&](int a) { return star.least[a]; });
    std::vector<int> kept;
    for (int a : values) {
      if (meter.spent() < until) {
        auto yields = [&](int loser, int winner) {
          if (star.dominates(winner, loser)) heirs[x][loser] = winner;
          return heirs[x][loser] != loser;
        };
        if (std::ranges::any_of(kept, [&](int b) { return yields(a, b); })) continue;
        std::erase_if(kept, [&](int b) { return yields(b, a); });
      }
      kept.push_back(a);
    }
    std::ranges::sort(kept);
    values = std::move(kept);
    if (values.size() < before)
      for (int f : on[x]) std::ranges::for_each(model.functions[f]->scope, push);
    skipped[x] = false;
  }
  return true;
}

}  // namespace

Pruning::Pruning(const Model& source, std::int64_t work, Meter& meter)
    : model(source.sizes, source.top, source.constant) {
  for (int size : source.sizes) {
    kept_.emplace_back(size);
    std::iota(kept_.back().begin(), kept_.back().end(), 0);
  }
  heirs_ = kept_;
  if (!prune(source, kept_, heirs_, meter.spent() + work, meter)) {
    model.constant = kForbidden;
    return;
  }
  for (int x = 0; x < model.variables(); ++x) model.sizes[x] = kept_[x].size();
  std::vector<std::size_t> indices;
  std::vector<Cost> costs;
  for (const auto& function : source.functions) {
    const Table* table = as_table(*function);
    auto changed = [&](int x) { return model.sizes[x] == 1 || model.sizes[x] < source.sizes[x]; };
    if (!table || std::ranges::none_of(table->scope, changed)) {
      model.functions.push_back(function);
      continue;
    }
    indices.clear();
    add_live_indices(*table, kept_, -1, indices);
    costs.resize(indices.size());
    std::ranges::transform(indices, costs.begin(), [&](std::size_t index) { return table->at(index); });
    const Cost floor = std::ranges::min(costs);
    for (Cost& cost : costs) cost -= cost < kForbidden ? floor : 0;
    model.constant = add(model.constant, floor);
    Scope scope = table->scope;
    std::erase_if(scope, [&](int x) { return model.sizes[x] == 1; });
    model.functions.push_back(Table::of(scope, model.sizes, costs));
    meter.spend(300 + 8 * costs.size());
  }
  tidy(model, meter);
}

Values Pruning::undo(Values values) const {
  model.check(values);
  require(model.constant < kForbidden, "the model has no solution");
  for (int x = 0; x < model.variables(); ++x) values[x] = kept_[x][values[x]];
  return values;
}

Values Pruning::apply(Values values) const {
  require(values.size() == kept_.size(), "expected one value a variable");
  for (int x = 0; x < model.variables(); ++x) {
    require(kUnassigned <= values[x] && values[x] < std::ssize(heirs_[x]), "no such value");
    while (values[x] >= 0 && heirs_[x][values[x]] != values[x]) values[x] = heirs_[x][values[x]];
    const auto found = std::ranges::find(kept_[x], values[x]);
    values[x] = found == kept_[x].end() ? kUnassigned : found - kept_[x].begin();
  }
  return values;
}

}  // namespace btd
