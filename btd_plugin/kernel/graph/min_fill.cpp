#include "graph/min_fill.hpp"

#include <bit>
#include <cmath>
#include <limits>
#include <queue>
#include <utility>

#include "model/random.hpp"

namespace btd {
namespace {

constexpr int kHopeless = 200;  // no table or good will ever span this many variables

// Past this many neighbours no sweep will follow, and an order is finished only within its budget:
// this much work, and this much more for each variable of each scope.
constexpr int kWide = 40;
constexpr std::int64_t kBudget = 10'000'000, kBudgetEach = 1500;
constexpr double kMostPairs = 2e6;  // in all the scopes that are longer than kWide

using Word = std::uint64_t;
using Bits = std::vector<Word>;
constexpr int kSparse = 512;  // a vertex that is next to one in this many gets a row of bits too

bool has(const Bits& bits, int x) { return bits[x / 64] >> (x % 64) & 1; }
void flip(Bits& bits, int x) { bits[x / 64] ^= Word{1} << (x % 64); }

// A graph that keeps, for each vertex, the weight of the edges missing among its neighbours.
struct Graph {
  struct Vertex {
    std::int64_t weight = 0, around = 0, fill = 0;
    int degree = 0;
    bool gone = false, core = false, touched = false;
  };

  explicit Graph(const std::vector<int>& sizes)
      : vertices(sizes.size()),
        adjacent(sizes.size()),
        rows(sizes.size()),
        core((sizes.size() + 63) / 64),
        scratch(core.size()) {
    for (std::size_t x = 0; x < sizes.size(); ++x)
      vertices[x].weight = std::max(1L, std::lround(16 * std::log2(sizes[x])));
  }

  const std::vector<int>& neighbours(int x) {
    if (adjacent[x].size() > vertices[x].degree)
      std::erase_if(adjacent[x], [&](int y) { return vertices[y].gone; });
    return adjacent[x];
  }

  void touch(int x) {
    if (!vertices[x].touched) touched.push_back(x);
    vertices[x].touched = true;
  }

  // The core ends as one clique, so its edges need no keeping.
  bool joined(int a, int b) const {
    if (vertices[a].core && vertices[b].core) return true;
    if (vertices[a].degree < vertices[b].degree) std::swap(a, b);
    return rows[a].empty() ? std::ranges::find(adjacent[b], a) != adjacent[b].end() : has(rows[a], b);
  }

  // Visits the neighbours of a that are joined to b.
  void each_common(int a, int b, auto visit) {
    const Word in_core = -Word{vertices[b].core};
    if (!rows[a].empty() && !rows[b].empty() && vertices[a].degree > core.size()) {
      for (std::size_t i = 0; i < core.size(); ++i)
        for (Word word = rows[a][i] & (rows[b][i] | (core[i] & in_core)); word; word &= word - 1)
          visit(64 * i + std::countr_zero(word));
      return;
    }
    auto flip_scratch = [&] {
      if (rows[b].empty())
        for (int c : adjacent[b]) flip(scratch, c);
    };
    flip_scratch();
    const Bits& row = rows[b].empty() ? scratch : rows[b];
    for (int c : neighbours(a))
      if (has(row, c) || (in_core && has(core, c))) visit(c);
    flip_scratch();
  }

  void attach(int x, int y) {
    adjacent[x].push_back(y);
    vertices[x].around += vertices[y].weight;
    ++vertices[x].degree;
    if (!rows[x].empty()) {
      flip(rows[x], y);
    } else if (vertices[x].degree > vertices.size() / kSparse) {
      rows[x].resize(core.size());
      for (int z : neighbours(x)) flip(rows[x], z);
    }
  }

  void connect(int a, int b, Meter& meter) {
    if (joined(a, b)) return;
    if (vertices[a].around > vertices[b].around) std::swap(a, b);
    Vertex &first = vertices[a], &second = vertices[b];
    std::int64_t common = 0;
    const std::int64_t edge = first.weight * second.weight;
    each_common(a, b, [&](int c) {
      common += vertices[c].weight;
      vertices[c].fill -= edge;
      touch(c);
    });
    meter.spend(30 + 4 * first.degree);
    first.fill += second.weight * (first.around - common);
    second.fill += first.weight * (second.around - common);
    attach(a, b);
    attach(b, a);
  }

  void make_clique(const std::vector<int>& members, Meter& meter) {
    meter.spend(members.size() * members.size());
    for (std::size_t i = 0; i < members.size(); ++i)
      for (std::size_t j = 0; j < i; ++j) connect(members[i], members[j], meter);
  }

  // Returns the size of the table on x and its neighbours.
  double eliminate(int x, Meter& meter) {
    const std::vector<int> members = neighbours(x);
    Vertex& vertex = vertices[x];
    if (vertex.fill > 0) make_clique(members, meter);
    for (int y : members) {
      Vertex& other = vertices[y];
      other.around -= vertex.weight;
      --other.degree;
      if (!rows[y].empty()) flip(rows[y], x);
      other.fill -= vertex.weight * (other.around - (vertex.around - other.weight));
      touch(y);
    }
    vertex.gone = true;
    rows[x] = Bits();
    meter.spend(100 + 10 * members.size());
    return std::exp2(std::min((vertex.around + vertex.weight) / 16.0, 900.0));
  }

  std::vector<Vertex> vertices;
  std::vector<std::vector<int>> adjacent;  // may still list eliminated vertices
  std::vector<Bits> rows;
  Bits core, scratch;  // the second is all zero between uses
  std::vector<int> touched;
};

struct Attempt {
  Order order;
  double cells = 0;
};

// Follows `prefix`, then goes greedily by scores blurred by `noise`. Gives up past `limit` cells.
Attempt attempt(Graph graph, const std::vector<int>& prefix, double noise, double limit, std::int64_t budget,
                Random& random, Meter& meter) {
  Attempt made;
  const int n = graph.vertices.size();
  auto take = [&](int x) {
    made.cells += graph.eliminate(x, meter);
    made.order.variables.push_back(x);
  };
  const std::int64_t until = meter.spent() + budget;
  auto entangled = [&](int x) {
    return graph.vertices[x].core || graph.vertices[x].degree > (meter.spent() < until ? kHopeless : kWide);
  };
  for (int x : prefix)
    if (!entangled(x)) take(x);

  using Entry = std::pair<double, int>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  std::vector<double> scores(n);
  const double size_matters = noise > 0 ? 16 * random.unit() * random.below(2) : 0;
  for (int x = 0; x < n; ++x) graph.touch(x);
  while (made.cells <= limit) {
    for (int x : graph.touched) {
      auto& vertex = graph.vertices[x];
      vertex.touched = false;
      if (vertex.gone || vertex.core) continue;
      const double score = vertex.fill ? vertex.fill + (size_matters + 0.001) * vertex.around : 0;
      scores[x] = score * (1 + noise * random.unit());
      queue.emplace(scores[x], x);
    }
    meter.spend(60 * graph.touched.size());
    graph.touched.clear();
    auto stale = [&](const Entry& entry) {
      return graph.vertices[entry.second].gone || scores[entry.second] != entry.first;
    };
    while (!queue.empty() && stale(queue.top())) queue.pop();
    if (queue.empty() || entangled(queue.top().second)) break;
    take(queue.top().second);
  }
  double bits = 0;
  for (int x = 0; x < n; ++x) {
    if (graph.vertices[x].gone) continue;
    made.order.variables.push_back(x);
    ++made.order.core;
    bits += graph.vertices[x].weight / 16.0;
  }
  made.cells += std::exp2(std::min(bits, 900.0));
  return made;
}

// Marks the variables that no order can help: those of very long scopes, and those that keep too many
// neighbours however many of the others go first.
void mark_core(Graph& graph, const std::vector<Scope>& scopes, Meter& meter) {
  double pairs = 0;
  for (const Scope& scope : scopes)
    if (kWide < scope.size() && scope.size() <= kHopeless) pairs += scope.size() * scope.size() / 2;
  const int n = graph.vertices.size(), longest = pairs > kMostPairs ? kWide : kHopeless;
  std::vector<std::vector<const Scope*>> on(n);
  for (const Scope& scope : scopes) {
    for (int x : scope) {
      graph.vertices[x].core |= scope.size() > longest;
      if (scope.size() <= longest) on[x].push_back(&scope);
    }
  }
  std::vector<int> degrees(n), seen(n, -1), loose;
  auto each_neighbour = [&](int x, int stamp, auto visit) {
    for (const Scope* scope : on[x]) {
      meter.spend(2 * scope->size());
      for (int y : *scope)
        if (y != x && std::exchange(seen[y], stamp) != stamp) visit(y);
    }
  };
  for (int x = 0; x < n; ++x) {
    each_neighbour(x, x, [&](int) { ++degrees[x]; });
    if (degrees[x] <= kHopeless) loose.push_back(x);
  }
  for (std::size_t i = 0; i < loose.size() && loose.size() < n; ++i)
    each_neighbour(loose[i], n + i, [&](int y) {
      if (--degrees[y] == kHopeless) loose.push_back(y);
    });
  for (int x = 0; x < n; ++x)
    if (graph.vertices[x].core |= degrees[x] > kHopeless) flip(graph.core, x);
}

}  // namespace

Order min_fill(const std::vector<int>& sizes, const std::vector<Scope>& scopes, const std::vector<int>& start,
               std::uint64_t seed, std::int64_t work, Meter& meter) {
  const std::int64_t until = meter.spent() + work;
  Graph graph(sizes);
  mark_core(graph, scopes, meter);
  std::int64_t budget = kBudget + work;
  for (const Scope& scope : scopes) {
    budget += kBudgetEach * scope.size();
    if (!std::ranges::all_of(scope, [&](int x) { return graph.vertices[x].core; }))
      graph.make_clique(scope, meter);
  }
  Random random(seed);
  Attempt best = attempt(graph, start, 0, std::numeric_limits<double>::infinity(), budget, random, meter);
  while (meter.spent() < until && !sizes.empty()) {
    // Keeping a prefix of the best order spends the effort on its end, where the large tables are.
    const int kept = random.below(3) ? sizes.size() * std::sqrt(random.unit()) : 0;
    const std::vector<int> prefix(best.order.variables.begin(), best.order.variables.begin() + kept);
    meter.spend(50 * sizes.size());
    Attempt other = attempt(graph, prefix, std::exp2(-6 * random.unit()), best.cells, budget, random, meter);
    if (other.cells < best.cells) best = std::move(other);
  }
  return best.order;
}

}  // namespace btd
