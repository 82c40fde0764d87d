#include "local/walk.hpp"

#include <bit>
#include <cmath>
#include <utility>

namespace btd::local {
namespace {

constexpr double kNoise = 1e-6;       // what adding and taking away fractions leaves behind
constexpr int kWindow = 2048;         // values that one tabu step looks at, in a model with more
constexpr int kRivals = 256;          // gains that a descent compares, where there are more
constexpr int kTries = 32;            // at finding a variable that a constraint keeps from its cheapest value
constexpr int kTenureSteps = 2000;    // between draws of a tenure, since no one tenure suits all models
constexpr double kCostStress = 1.05;  // the cost's gain in weight at a feasible local optimum
constexpr double kFrozen = 14;        // temperatures, past which a rise is as good as never accepted
constexpr double kAdaptation = 0.02;  // of the temperature, at each worse move

}  // namespace

// Mending comes first, and the cheapest for what it mends is best. Nothing may add strain.
bool Walk::Change::beats(const Change& other) const {
  const bool mends = strain < -kNoise, other_mends = other.strain < -kNoise;
  if (!mends || !other_mends) return mends || (!other_mends && strain < kNoise && cost < other.cost - kNoise);
  if (cost <= 0 && other.cost <= 0 && strain != other.strain) return strain < other.strain;
  return cost * other.strain > other.cost * strain;
}

Walk::Walk(Model model, std::uint64_t seed, Meter& meter)
    : land_(std::move(model), meter),
      random_(seed),
      changes_(land_.model.variables()),
      listed_(changes_.size()) {
  require(!changes_.empty(), "there is nothing to search");
}

Values Walk::random_values() {
  Values values = land_.model.sizes;
  for (int& value : values) value = random_.below(value);
  return values;
}

void Walk::restart(const std::optional<Values>& start, Meter& meter) {
  const Model& model = land_.model;
  Values values = start.value_or(Values(model.variables()));
  for (const auto& function : model.functions) {
    if (start || function->scope.size() != 1 || !as_table(*function)) continue;
    const std::vector<Cost> costs = as_table(*function)->costs();
    values[function->scope[0]] = std::ranges::min_element(costs) - costs.begin();
  }
  land_.reset(values, meter);
  best_cost_ = model.top;
  descend(-1, meter);
  keep_if_best(meter);

  double sum = 0, count = 0;
  for (int x = 0; x < model.variables(); ++x) {
    const auto [least, most] = std::minmax_element(land_.costs(x), land_.costs(x) + model.sizes[x]);
    sum += *most - *least;
    count += *most > *least;
  }
  typical_cost_ = std::max(sum / std::max(count, 1.0), 1.0);
  cost_weight_ = 0.5 / typical_cost_;
  temperature_ = typical_cost_ / 10;
  barred_until_.assign(land_.number(model.variables(), 0), 0);
}

std::optional<Values> Walk::take() {
  return std::exchange(fresh_, false) ? std::optional(best_) : std::nullopt;
}

void Walk::keep_if_best(Meter& meter) {
  if (!land_.broken.empty() || land_.cost > best_cost_ - 0.5) return;
  best_ = land_.values;
  best_cost_ = land_.cost;
  fresh_ = true;
  meter.spend(best_.size() / 4);
}

void Walk::move(int x, int a, Meter& meter) {
  trail_.emplace_back(x, land_.values[x]);
  land_.move(x, a, meter);
}

Walk::Change Walk::best_change(int x) const {
  const double *costs = land_.costs(x), *strains = land_.strains(x);
  const int own = land_.values[x];
  Change best;
  for (int a = 0; a < land_.model.sizes[x]; ++a) {
    const Change change{strains[a] - strains[own], costs[a] - costs[own], x, a};
    if (change.beats(best)) best = change;
  }
  return best;
}

// Steepest descent among the variables whose scores have changed. Hard constraints come first.
void Walk::descend(int frozen, Meter& meter) {
  // Rounding on huge costs could make a circle of gains.
  for (int moves = 16 + 8 * changes_.size(); moves > 0; --moves) {
    for (int x : land_.changed) {
      land_.flagged[x] = false;
      changes_[x] = x == frozen ? Change{} : best_change(x);
      if (changes_[x].variable >= 0 && !std::exchange(listed_[x], true)) improving_.push_back(x);
      meter.spend(6 + 2 * land_.model.sizes[x]);
    }
    land_.changed.clear();
    Change best;
    for (int seen = 0, at = random_.below(improving_.size() + 1);
         seen < kRivals && seen < improving_.size();) {
      at = at < improving_.size() ? at : 0;
      const int x = improving_[at];
      meter.spend(4);
      if (changes_[x].variable < 0) {
        listed_[x] = false;
        improving_[at] = improving_.back();
        improving_.pop_back();
        continue;
      }
      if (changes_[x].beats(best)) best = changes_[x];
      ++seen;
      ++at;
    }
    if (best.variable >= 0) {
      move(best.variable, best.value, meter);
    } else if (improving_.empty()) {
      return;
    }
  }
}

// Variables in many functions, or held back by one, matter most. The best of a few values is likelier to
// stay.
Walk::Change Walk::choose_kick() {
  const Model& model = land_.model;
  auto member = [&](const Scope& scope) { return scope.empty() ? 0 : scope[random_.below(scope.size())]; };
  auto at_cheapest = [&](int x) {
    const double* costs = land_.costs(x);
    return costs[land_.values[x]] <= *std::min_element(costs, costs + model.sizes[x]);
  };
  int x = random_.below(model.variables());
  if (!land_.broken.empty()) {
    x = member(land_.scope(land_.broken[random_.below(land_.broken.size())]));
  } else if (random_.below(2) && !model.functions.empty()) {
    x = member(model.functions[random_.below(model.functions.size())]->scope);
  } else if (land_.constrained) {
    for (int tries = 0; tries < kTries && at_cheapest(x); ++tries) x = random_.below(model.variables());
  }
  const int size = model.sizes[x];
  if (size == 1) return {};
  auto draw = [&] { return (land_.values[x] + 1 + random_.below(size - 1)) % size; };
  int a = draw();
  for (int tries = random_.below(std::bit_width(unsigned(size))); tries > 0; --tries)
    if (const int b = draw(); land_.costs(x)[b] + typical_cost_ * land_.strains(x)[b] <
                              land_.costs(x)[a] + typical_cost_ * land_.strains(x)[a])
      a = b;
  return {0, 0, x, a};
}

// Metropolis's rule, at a temperature that settles where this share of the rises is accepted.
bool Walk::accepts(double rise, double acceptance) {
  if (rise <= kNoise) return true;
  const bool kept = rise < kFrozen * temperature_ && random_.unit() < std::exp(float(-rise / temperature_));
  temperature_ *= 1 + kAdaptation * (acceptance - kept);
  return kept;
}

// Returns whether x had a partner to swap with. A swap that breaks a constraint is taken back.
bool Walk::swap(int x, double acceptance, Meter& meter) {
  if (random_.unit() > swapping_) return false;
  const auto [y, rise] = land_.swap(x, random_.below(1 << 30));
  meter.spend(20);
  if (y < 0) return false;
  if (!accepts(rise, acceptance)) return true;
  const int a = land_.values[x], b = land_.values[y];
  land_.move(x, b, meter);
  land_.move(y, a, meter);
  const bool sound = land_.broken.empty();
  swapping_ += kAdaptation * ((sound ? 1 : kAdaptation) - swapping_);
  if (!sound) {
    land_.move(y, b, meter);
    land_.move(x, a, meter);
  }
  keep_if_best(meter);
  return true;
}

void Walk::anneal(std::int64_t work, double acceptance, Meter& meter) {
  const int count = land_.model.variables();
  for (const std::int64_t until = meter.spent() + work; meter.spent() < until;) {
    const int x = cursor_ = cursor_ + 1 < count ? cursor_ + 1 : 0;
    const int own = land_.values[x], size = land_.model.sizes[x];
    if (land_.constrained && land_.broken.empty() && swap(x, acceptance, meter)) continue;
    const int a = size == 2 ? 1 - own : random_.below(size);
    meter.spend(10);
    const double strain = land_.strains(x)[a] - land_.strains(x)[own];
    if (a == own ||
        !accepts(land_.costs(x)[a] - land_.costs(x)[own] + 2 * typical_cost_ * strain, acceptance))
      continue;
    land_.move(x, a, meter);
    keep_if_best(meter);
  }
}

void Walk::kick(std::int64_t work, double acceptance, Meter& meter) {
  for (const std::int64_t until = meter.spent() + work; meter.spent() < until;) {
    meter.spend(60);
    const Change forced = choose_kick();
    if (forced.variable < 0) continue;
    const double before = land_.cost;
    const std::size_t broken = land_.broken.size();
    trail_.clear();
    move(forced.variable, forced.value, meter);
    descend(forced.variable, meter);
    keep_if_best(meter);
    bool kept = land_.broken.size() <= broken;
    if (land_.broken.size() == broken) kept = accepts(land_.cost - before, acceptance);
    if (kept) continue;
    for (auto step = trail_.rbegin(); step != trail_.rend(); ++step)
      land_.move(step->first, step->second, meter);
    // All is as it was, when nothing had a gain.
    for (int x : land_.changed) land_.flagged[x] = false;
    land_.changed.clear();
  }
}

// The best change that is not barred, or that would give the best solution yet. Ties fall at random.
Walk::Change Walk::choose_allowed(Meter& meter) {
  const int count = land_.model.variables();
  const double record = land_.broken.empty() ? best_cost_ - land_.cost - 0.5 : -INFINITY;
  Change best;
  double least = INFINITY;
  int ties = 0, looked = 0, visited = 0;
  auto look = [&](int x) {
    const double *costs = land_.costs(x), *strains = land_.strains(x);
    const int own = land_.values[x], size = land_.model.sizes[x];
    const std::int64_t* barred = &barred_until_[land_.number(x, 0)];
    const double now = strains[own] + cost_weight_ * costs[own], noise = kNoise * std::min(cost_weight_, 1.0);
    for (int a = 0; a < size; ++a) {
      const double score = strains[a] + cost_weight_ * costs[a] - now;
      if (score > least + noise || a == own) continue;
      const Change change{strains[a] - strains[own], costs[a] - costs[own], x, a};
      if (barred[a] > step_ && !(change.cost < record && change.strain < kNoise)) continue;
      ties = score < least - noise ? 1 : ties + 1;
      least = std::min(least, score);
      if (ties == 1 || random_.below(ties) == 0) best = change;
    }
    looked += size;
  };
  for (discontent_ = 0; visited < count && looked < kWindow; ++visited) {
    cursor_ = cursor_ + 1 < count ? cursor_ + 1 : 0;
    if (land_.content(cursor_)) continue;
    ++discontent_;
    look(cursor_);
  }
  if (visited < count && !land_.broken.empty())
    for (int x : land_.scope(land_.broken[random_.below(land_.broken.size())])) look(x);
  meter.spend(30 + 4 * visited + 3 * discontent_ + 2 * looked);
  return best;
}

void Walk::tabu(std::int64_t work, Meter& meter) {
  double tenure = random_.unit();
  for (const std::int64_t until = meter.spent() + work; meter.spent() < until;) {
    if (++step_ % kTenureSteps == 0) tenure = random_.unit();
    const Change change = choose_allowed(meter);
    if (land_.constrained &&
        (change.variable < 0 || change.strain + cost_weight_ * change.cost > -kNoise * cost_weight_)) {
      if (land_.broken.empty()) cost_weight_ = std::min(cost_weight_ * kCostStress, 1e3);
      land_.stress(meter);
    }
    if (change.variable < 0) continue;
    // Weights already drive the search out of a constrained model's basins.
    const int longest =
        land_.constrained ? 10 : 10 + discontent_ * (land_.model.sizes[change.variable] > 2 ? 0.8 : 0.2);
    const int length = 1 + std::pow(longest, tenure);
    barred_until_[land_.number(change.variable, land_.values[change.variable])] =
        step_ + 1 + length + random_.below(10);
    land_.move(change.variable, change.value, meter);
    keep_if_best(meter);
  }
}

}  // namespace btd::local
