// Puts a model in the form that the engines expect.
#pragma once

#include "model/control.hpp"
#include "model/model.hpp"

namespace btd {

// Leaves one table a set of variables, none all zero, and no function of no variable.
void tidy(Model& model, Meter& meter);

// A connected part of a model, renumbered, and the variables that it had there.
using Component = std::pair<Model, Scope>;

// The constant stays behind, and so do variables that are in no function.
std::vector<Component> components(const Model& model);

// Whether some variable that is only in tables has, with its neighbours, at most this many tuples.
// If none has, no order begins with a cheap sweep.
bool has_small_star(const Model& model, double cells);

}  // namespace btd
