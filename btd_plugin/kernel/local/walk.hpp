// Three ways across a landscape, for whichever suits the model.
#pragma once

#include <optional>

#include "local/landscape.hpp"
#include "model/random.hpp"

namespace btd::local {

// Once any method has thrown, the object must not be used again.
class Walk {
 public:
  Walk(Model model, std::uint64_t seed, Meter& meter);

  Values random_values();
  // Moves to these values, or without any to each variable's cheapest, and descends from there.
  void restart(const std::optional<Values>& start, Meter& meter);
  // Tabu search by single changes (Glover, 1989). Where it is stuck, broken constraints gain weight
  // (Morris, 1993) or, if there are none, the cost does.
  void tabu(std::int64_t work, Meter& meter);
  // Annealing on single changes and swaps. About `acceptance` of the worse ones are kept.
  void anneal(std::int64_t work, double acceptance, Meter& meter);
  // Annealing on compound moves: one change is forced, and the others make way for it. Under an
  // all-different or an exact count that is a swap.
  void kick(std::int64_t work, double acceptance, Meter& meter);

  // The best solution since the last restart, if it is new since the last call.
  std::optional<Values> take();

 private:
  struct Change {
    double strain = 0, cost = 0;
    int variable = -1, value = -1;
    bool beats(const Change& other) const;
  };

  void move(int x, int a, Meter& meter);
  void keep_if_best(Meter& meter);
  Change best_change(int x) const;
  void descend(int frozen, Meter& meter);
  bool swap(int x, double acceptance, Meter& meter);
  bool accepts(double rise, double acceptance);
  Change choose_kick();
  Change choose_allowed(Meter& meter);

  Landscape land_;
  Random random_;
  Values best_;
  double best_cost_ = 0;
  bool fresh_ = false;

  std::vector<Change> changes_;  // each variable's best, while descending
  std::vector<int> improving_;   // holds every variable whose best is a gain
  std::vector<char> listed_;
  std::vector<std::pair<int, int>> trail_;  // variables and their former values, since the last kick
  double temperature_ = 0;
  double swapping_ = 1;  // how often annealing tries a swap: about as often as one breaks nothing

  std::vector<std::int64_t> barred_until_;
  std::int64_t step_ = 0;
  double cost_weight_ = 1, typical_cost_ = 1;
  int cursor_ = 0, discontent_ = 0;
};

}  // namespace btd::local
