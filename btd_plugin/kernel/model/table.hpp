// Dense cost tables, stored in the narrowest unsigned type that holds them.
#pragma once

#include <cstddef>
#include <limits>

#include "model/function.hpp"

namespace btd {

// The cell that means "forbidden". Two of them add up within the type.
template <class T>
inline constexpr T kFull = sizeof(T) == 8 ? T(kForbidden) : T(std::numeric_limits<T>::max() / 2);

// The bytes a cell needs to hold finite costs up to `largest`.
inline int cell_bytes(Cost largest) {
  return largest < kFull<std::uint8_t>    ? 1
         : largest < kFull<std::uint16_t> ? 2
         : largest < kFull<std::uint32_t> ? 4
                                          : 8;
}

// Calls `action` with a zero of the cell type that has this many bytes.
template <class Action>
inline decltype(auto) with_cell_type(int bytes, Action&& action) {
  switch (bytes) {
    case 1:
      return action(std::uint8_t{});
    case 2:
      return action(std::uint16_t{});
    case 4:
      return action(std::uint32_t{});
    default:
      return action(std::uint64_t{});
  }
}

// Row-major: the last variable of the scope changes fastest.
struct Table final : Renamable<Table> {
  // Cells start out undefined. No finite one may exceed `largest`.
  Table(Scope scope, const std::vector<int>& sizes, Cost largest);
  // Costs of kForbidden or more are forbidden.
  static std::shared_ptr<Table> of(Scope scope, const std::vector<int>& sizes,
                                   const std::vector<Cost>& costs);

  template <class T>
  T* data() const {
    return static_cast<T*>(storage.get());
  }
  Cost at(std::size_t index) const {
    return with_cell_type(bytes, [&]<class T>(T) {
      const T cell = data<T>()[index];
      return cell >= kFull<T> ? kForbidden : Cost(cell);
    });
  }
  std::size_t index(const int* values) const {
    std::size_t sum = 0;
    for (std::size_t i = 0; i < scope.size(); ++i) sum += strides[i] * values[scope[i]];
    return sum;
  }
  Cost cost(const int* values) const override { return at(index(values)); }
  std::vector<Cost> costs() const;
  // Zero for a variable outside the scope.
  std::size_t stride_of(int variable) const;

  std::vector<std::size_t> strides;
  std::size_t cells = 1;
  Cost largest;
  int bytes;
  std::shared_ptr<void> storage;
};

// Takes the least finite cost from all that are finite, and returns it: zero if there is none.
Cost lower_to_zero(std::vector<Cost>& costs);

using TablePtr = std::shared_ptr<const Table>;

inline const Table* as_table(const Function& function) {
  return function.kind == Function::Kind::table ? static_cast<const Table*>(&function) : nullptr;
}

}  // namespace btd
