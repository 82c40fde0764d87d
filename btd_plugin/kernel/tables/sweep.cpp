#include "tables/sweep.hpp"

#include <future>

#include "tables/sweep_worker.hpp"

namespace btd {
namespace sweeping {

constexpr double kParallelBytes = 1 << 22;

template <class T>
void fill(const Loops& loops, Table& output, int threads, Meter& meter) {
  if (double(loops.rows) * loops.lanes * sizeof(T) < kParallelBytes) threads = 1;
  std::size_t chunk = threads == 1 ? loops.rows : loops.rows / (16 * threads) + 1;
  const bool shared = chunk < loops.rows_per_output;
  if (shared) {
    std::fill_n(output.data<T>(), output.cells, kFull<T>);
  } else {
    chunk -= chunk % loops.rows_per_output;
  }
  std::mutex mutex;
  std::atomic<std::size_t> next = 0;
  auto work = [&](Meter& own, const std::function<void()>& between) {
    Worker<T> worker(loops, output, shared ? &mutex : nullptr);
    for (std::size_t row; (row = next.fetch_add(chunk)) < loops.rows;) {
      if (between) between();
      vectorised(own.control().wide_vectors,
                 [&](auto) { worker.run(row, std::min(row + chunk, loops.rows), own); });
    }
  };
  std::vector<std::future<void>> helpers;
  auto recruit = [&] {
    while (std::ssize(helpers) < std::min<int>(threads - 1, meter.control().spare_threads))
      helpers.push_back(std::async(std::launch::async, [&] {
        Meter own(meter.control());
        work(own, {});
      }));
  };
  try {
    work(meter, threads > 1 ? std::function<void()>(recruit) : nullptr);
  } catch (...) {
    meter.control().stop();  // the helpers are joined as the stack unwinds
    throw;
  }
  for (auto& helper : helpers) helper.get();
}

std::shared_ptr<Table> compute(const Sweep& job, int bytes, bool expand, Meter& meter) {
  const Cost largest = with_cell_type(bytes, []<class T>(T) { return Cost(kFull<T>) - 1; });
  auto output = std::make_shared<Table>(job.kept, job.sizes, largest);
  const Loops loops(job, bytes, expand, meter);
  with_cell_type(bytes, [&]<class T>(T) { fill<T>(loops, *output, job.threads, meter); });
  return output;
}

}  // namespace sweeping

namespace {

template <class T>
Cost take_floor(Table& table, Meter& meter) {
  constexpr std::size_t kStride = 1 << 16;
  T least = kFull<T>, most = 0;
  auto in_strides = [&](auto loop) {
    for (std::size_t start = 0; start < table.cells; start += kStride) {
      const std::size_t count = std::min(kStride, table.cells - start);
      vectorised(meter.control().wide_vectors, [&](auto) { loop(table.data<T>() + start, count); });
      meter.spend(count * sizeof(T) / 4);
    }
  };
  in_strides([&](const T* cells, std::size_t count) {
    T low = least, high = most;
    for (std::size_t i = 0; i < count; ++i) {
      low = std::min(low, cells[i]);
      high = std::max<T>(high, cells[i] & -T(cells[i] != kFull<T>));
    }
    least = low, most = high;
  });
  table.largest = least == kFull<T> ? 0 : most - least;
  if (least == kFull<T>) return kForbidden;
  if (least > 0)
    in_strides([floor = least](T* cells, std::size_t count) {
      const T by = floor;
      for (std::size_t i = 0; i < count; ++i) cells[i] -= by & -T(cells[i] != kFull<T>);
    });
  return least;
}

}  // namespace

Message sweep(const Sweep& job, Meter& meter) {
  // Lanes hold the largest finite sum, so a full lane always means "forbidden".
  Cost largest = 0;
  for (const Table* input : job.inputs) largest = add(largest, input->largest);
  const int bytes = cell_bytes(largest);
  auto table = sweeping::compute(job, bytes, true, meter);
  meter.spend(1500);
  const Cost floor = with_cell_type(bytes, [&]<class T>(T) { return take_floor<T>(*table, meter); });
  return {table, floor};
}

}  // namespace btd
