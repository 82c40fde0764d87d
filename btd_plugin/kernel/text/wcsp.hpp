// Finds the functions of a .wcsp, where only each one's length tells where the next begins.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace btd::text {

// The first token of each of up to `most` functions from token `at` on, and then the token after them.
// Stops at one that is shared, constant, a keyword or cut short, or whose default is not below `limit`.
inline std::vector<std::int64_t> plain_run(std::span<const std::int64_t> tokens, std::size_t at,
                                           std::size_t most, std::int64_t limit) {
  std::vector<std::int64_t> heads(1, at);
  while (heads.size() <= most && at < tokens.size() && tokens[at] > 0) {
    const std::uint64_t width = tokens[at] + std::uint64_t{1};
    if (width + 2 > tokens.size() - at) break;
    const std::size_t start = at + width + 2;
    const std::int64_t cost = tokens[start - 2];
    // Seen as unsigned, a negative count is too large.
    const std::uint64_t count = tokens[start - 1];
    if (cost < 0 || cost >= limit || count > (tokens.size() - start) / width) break;
    at = start + count * width;
    heads.push_back(at);
  }
  return heads;
}

}  // namespace btd::text
