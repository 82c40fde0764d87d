#include "model/table.hpp"

#include <cstdlib>
#include <new>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace btd {
namespace {

std::shared_ptr<void> allocate(std::size_t bytes) {
  constexpr std::size_t kHugePage = std::size_t{1} << 21;
  const bool large = bytes >= 2 * kHugePage;
  if (large) bytes = (bytes + kHugePage - 1) / kHugePage * kHugePage;
  void* memory = large ? std::aligned_alloc(kHugePage, bytes) : std::malloc(bytes);
  if (!memory) throw std::bad_alloc();
#ifdef __linux__
  // Faulting a large table in by small pages takes longer than computing it.
  if (large) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  return {memory, std::free};
}

}  // namespace

Table::Table(Scope variables, const std::vector<int>& sizes, Cost largest)
    : Renamable(Kind::table, std::move(variables)),
      strides(scope.size()),
      largest(largest),
      bytes(cell_bytes(largest)) {
  for (std::size_t i = scope.size(); i-- > 0;) {
    strides[i] = cells;
    if (cells > (std::size_t{1} << 48) / sizes[scope[i]]) throw std::bad_alloc();
    cells *= sizes[scope[i]];
  }
  storage = allocate(cells * bytes);
}

std::shared_ptr<Table> Table::of(Scope scope, const std::vector<int>& sizes, const std::vector<Cost>& costs) {
  Cost largest = 0;
  for (Cost cost : costs) largest = std::max(largest, cost < kForbidden ? cost : 0);
  auto table = std::make_shared<Table>(std::move(scope), sizes, largest);
  require(table->cells == costs.size(), "a table needs one cost a tuple");
  with_cell_type(table->bytes, [&]<class T>(T) {
    std::transform(costs.begin(), costs.end(), table->data<T>(),
                   [](Cost cost) { return cost < kForbidden ? T(cost) : kFull<T>; });
  });
  return table;
}

Cost lower_to_zero(std::vector<Cost>& costs) {
  Cost floor = kForbidden;
  for (Cost cost : costs) floor = std::min(floor, cost);
  require(floor > -kForbidden / 2, "a cost is out of range");
  if (floor == 0 || floor == kForbidden) return 0;
  for (Cost& cost : costs) cost = cost < kForbidden ? cost - floor : kForbidden;
  return floor;
}

std::vector<Cost> Table::costs() const {
  std::vector<Cost> all(cells);
  with_cell_type(bytes, [&]<class T>(T) {
    std::transform(data<T>(), data<T>() + cells, all.begin(),
                   [](T cell) { return cell >= kFull<T> ? kForbidden : Cost(cell); });
  });
  return all;
}

std::size_t Table::stride_of(int variable) const {
  const auto found = std::find(scope.begin(), scope.end(), variable);
  return found == scope.end() ? 0 : strides[found - scope.begin()];
}

}  // namespace btd
