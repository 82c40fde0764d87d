#include "search/btd.hpp"

#include <utility>

#include "search/guided.hpp"
#include "search/propagated.hpp"

namespace btd {
namespace {

constexpr std::int64_t kNever = std::numeric_limits<std::int64_t>::max();

}  // namespace

Search::Search(const Plan& plan, Cost step)
    : plan_(plan),
      step_(step),
      values_(plan.model.variables()),
      preferred_(plan.model.variables(), kUnassigned),
      frames_(plan.tree.clusters.size()) {
  require(step > 0, "the step must be positive");
  frames_[0].upper = plan.model.top - plan.model.constant;
}

void Search::prefer(Values values) {
  require(values.size() == preferred_.size(), "expected one value a variable");
  std::ranges::copy(values, preferred_.begin());
}

void Search::improve_on(Cost cost) {
  frames_[0].upper =
      std::min(frames_[0].upper, std::clamp<Cost>(cost, 0, kForbidden) - step_ + 1 - plan_.model.constant);
}

std::unique_ptr<ClusterSearch> Search::search_for(int c, Meter& meter) {
  if (!plan_.propagated[c]) return guided_search(plan_, c, values_.data());
  const Tree::Cluster& cluster = plan_.tree.clusters[c];
  Subproblem part{plan_.model.sizes, cluster.own, cluster.functions, 0, ceiling_, c == 0};
  for (int child : cluster.children) {
    part.functions.insert(part.functions.end(), plan_.outgoing[child].begin(), plan_.outgoing[child].end());
    part.constant = add(part.constant, plan_.floors[child]);
  }
  return propagated_search(part, values_.data(), preferred_.data(), meter);
}

void Search::enter(int cluster, Cost lower, Cost upper, const Decisions& decisions, Meter& meter) {
  Frame& frame = frames_[cluster];
  if (cluster == 0) ceiling_ = upper;
  if (!frame.search) frame.search = search_for(cluster, meter);
  frame.lower = lower;
  frame.upper = upper;
  frame.found = frame.at_leaf = false;
  frame.search->enter(decisions, upper, meter);
}

void Search::start(Piece piece, Meter& meter) {
  for (const Decision& decision : piece.decisions)
    require(0 <= decision.variable && decision.variable < values_.size() &&
                plan_.tree.home[decision.variable] == 0,
            "a piece decides the root's variables only");
  enter(0, std::clamp<Cost>(piece.bound, 0, kForbidden) - plan_.model.constant, frames_[0].upper,
        piece.decisions, meter);
  current_ = 0;
}

// Line 7: the goods already recorded may close the leaf before any child is searched.
void Search::look_up_children(int cluster, Meter& meter) {
  Frame& frame = frames_[cluster];
  frame.total = frame.search->bound;
  frame.at_leaf = true;
  frame.child = 0;
  frame.children.clear();
  for (int child : plan_.tree.clusters[cluster].children) {
    const Cost counted = plan_.tabulated_bound(child, values_.data(), meter);
    Good good = plan_.goods[child].find(values_.data());
    meter.spend(60);
    good_uses += good.exact || good.cost > counted;
    good.cost = std::max(good.cost, counted);
    frame.children.push_back(good);
    if ((frame.total += good.cost - counted) >= frame.upper) break;
  }
}

void Search::keep_leaf(int cluster, Meter& meter) {
  Frame& frame = frames_[cluster];
  frame.found = true;
  frame.best.clear();
  for (int x : plan_.tree.clusters[cluster].own) frame.best.push_back(values_[x]);
  if (cluster == 0) {
    rebuild(frame.total, meter);
  } else {
    frame.upper = frame.total;
  }
}

void Search::recall_best(int cluster) {
  const Scope& own = plan_.tree.clusters[cluster].own;
  for (std::size_t i = 0; i < own.size(); ++i) values_[own[i]] = frames_[cluster].best[i];
}

// Runs until the subproblem rooted in `top` is finished, or else until the meter reaches `until`.
bool Search::advance(int& cluster, int top, std::int64_t until, Meter& meter) {
  for (;;) {
    Frame& frame = frames_[cluster];
    const auto& children = plan_.tree.clusters[cluster].children;
    if (frame.at_leaf && frame.total < frame.upper) {
      while (frame.child < children.size() && frame.children[frame.child].exact) ++frame.child;
      if (frame.child < children.size()) {
        // Line 9, but with only the budget that is left.
        const Cost known = frame.children[frame.child].cost;
        cluster = children[frame.child];
        enter(cluster, known, frame.upper - (frame.total - known), {}, meter);
        // The search of a cluster with one variable of its own never pauses by itself.
        if (meter.spent() >= until) return false;
        continue;
      }
      keep_leaf(cluster, meter);
    }
    frame.at_leaf = false;
    using Step = ClusterSearch::Step;
    const Step step =
        frame.lower < frame.upper ? frame.search->next(frame.upper, meter, until) : Step::exhausted;
    nodes += std::exchange(frame.search->nodes, 0);
    if (step == Step::paused) return false;
    if (step == Step::leaf) {
      look_up_children(cluster, meter);
      continue;
    }
    if (cluster == top) return true;

    // Line 11. A child that found nothing under its budget costs at least that budget.
    const Good good{frame.upper, frame.found};
    if (frame.found) recall_best(cluster);
    plan_.goods[cluster].record(values_.data(), good);
    meter.spend(100);
    ++goods;
    cluster = plan_.tree.clusters[cluster].parent;
    Frame& parent = frames_[cluster];
    parent.total += good.cost - parent.children[parent.child].cost;
    parent.children[parent.child] = good;
  }
}

// Section 4: from the root down, each separator's good gives the values of its cluster.
void Search::rebuild(Cost total, Meter& meter) {
  for (int c = 1; c < frames_.size(); ++c) {
    meter.spend(60);
    if (plan_.goods[c].restore(values_.data())) continue;
    // The good was evicted, so its subproblem is solved again.
    int cluster = c;
    enter(c, 0, total + 1, {}, meter);
    advance(cluster, c, kNever, meter);
    if (!frames_[c].found) throw std::logic_error("a solved subproblem has no solution");
    recall_best(c);
  }
  solution = values_;
  prefer(values_);
  improve_on(plan_.model.constant + total);
}

std::optional<Piece> Search::resume(std::int64_t work, std::int64_t room, std::vector<Piece>& open,
                                    Meter& meter) {
  require(current_ >= 0, "no piece has been started");
  if (advance(current_, 0, meter.spent() + work, meter)) {
    current_ = -1;
    return std::nullopt;
  }
  const Frame& root = frames_[0];
  std::vector<Piece> pieces;
  auto [here, alone] = root.search->shed(pieces, room);
  if (current_ > 0 && alone) here.bound = root.total;
  pieces.push_back(std::move(here));
  for (Piece& piece : pieces) piece.bound = plan_.model.constant + std::max(piece.bound, root.lower);
  std::optional<Piece> held;
  if (current_ > 0 || !alone) {
    held = std::move(pieces.back());
    pieces.pop_back();
  } else {
    current_ = -1;
  }
  open.insert(open.end(), pieces.begin(), pieces.end());
  return held;
}

void Search::dive(std::int64_t work, Meter& meter) {
  require(current_ < 0, "a piece is being searched");
  const std::int64_t until = meter.spent() + work;
  const Cost upper = frames_[0].upper;
  for (int c = 0; c < frames_.size(); ++c) {
    enter(c, 0, upper, {}, meter);
    if (frames_[c].search->next(upper, meter, until) != ClusterSearch::Step::leaf) return;
  }
  const Cost cost = plan_.model.cost(values_);
  if (cost - plan_.model.constant >= upper) return;
  solution = values_;
  improve_on(cost);
}

}  // namespace btd
