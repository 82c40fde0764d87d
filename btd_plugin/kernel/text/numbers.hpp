// Turns text into one number a token. ASCII white space separates tokens.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <string_view>

namespace btd::text {

// Stands for a token that is not a number of the kind asked for.
constexpr std::int64_t word = std::numeric_limits<std::int64_t>::min();
// Larger magnitudes are clipped to this one.
constexpr std::int64_t huge = std::int64_t{1} << 62;

std::size_t count_tokens(std::string_view text);

// Each scan writes one entry a token, as far as `out` has room.
void scan_starts(std::string_view text, std::span<std::int64_t> out, std::int64_t origin);
void scan_integers(std::string_view text, std::span<std::int64_t> out);
// Each decimal times 10^places, cut toward zero. True if that drops a digit other than 0.
bool scan_decimals(std::string_view text, std::span<std::int64_t> out, int places);
// `other` reads the tokens that are not short numbers.
void scan_reals(std::string_view text, std::span<double> out, double (*other)(std::string_view));

}  // namespace btd::text
