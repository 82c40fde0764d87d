#include "text/numbers.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

namespace btd::text {
namespace {

constexpr std::size_t kBlock = 64;
// The powers of ten that a double holds exactly.
constexpr double kTens[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                            1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }

std::int64_t append(std::int64_t value, char digit) {
  return value > huge / 10 ? huge : std::min(huge, value * 10 + (digit - '0'));
}

// What is left of a token.
struct Cursor {
  const char *at, *end;

  bool done() const { return at == end; }

  bool take(char c) {
    if (done() || *at != c) return false;
    ++at;
    return true;
  }

  int take_sign() {
    if (take('-')) return -1;
    take('+');
    return 1;
  }

  // Appends leading digits to `value`, and returns how many.
  [[gnu::always_inline]] std::ptrdiff_t take_digits(std::int64_t& value) {
    const char* const first = at;
    for (; !done() && is_digit(*at); ++at)
      value = value < huge / 10 ? value * 10 + (*at - '0') : append(value, *at);
    return at - first;
  }
};

// Bit i tells whether byte `first` + i is in a token. Working on bits spares a branch for each byte.
std::uint64_t token_bits(std::string_view text, std::size_t first) {
  unsigned char bytes[kBlock];
  if (text.size() - first >= kBlock) {
    std::memcpy(bytes, text.data() + first, kBlock);
  } else {
    std::memset(bytes, ' ', kBlock);
    std::copy(text.begin() + first, text.end(), bytes);
  }
  for (unsigned char& c : bytes) c = (c != ' ') & (static_cast<unsigned char>(c - '\t') > '\r' - '\t');
  // A product with this gathers the low bits of eight bytes in its highest byte.
  constexpr std::uint64_t gather =
      std::endian::native == std::endian::little ? 0x0102040810204080 : 0x8040201008040201;
  std::uint64_t bits = 0;
  for (std::size_t i = 0; i < kBlock; i += 8) {
    std::uint64_t eight;
    std::memcpy(&eight, bytes + i, 8);
    bits |= (eight * gather >> 56) << i;
  }
  return bits;
}

template <class Number, class Parse>
void scan(std::string_view text, std::span<Number> out, Parse parse) {
  std::size_t count = 0;
  std::uint64_t open = 0;  // whether a token runs on from the block before
  const char* start = nullptr;
  for (std::size_t first = 0; first <= text.size(); first += kBlock) {
    const char* const block = text.data() + first;
    const std::uint64_t bits = token_bits(text, first), before = bits << 1 | open;
    std::uint64_t starts = bits & ~before;
    for (std::uint64_t ends = before & ~bits; ends && count < out.size(); ends &= ends - 1, open = 0) {
      if (!open) {
        start = block + std::countr_zero(starts);
        starts &= starts - 1;
      }
      out[count++] = parse(Cursor{start, block + std::countr_zero(ends)});
    }
    if (starts) start = block + std::countr_zero(starts);
    open = bits >> 63;
  }
}

inline std::int64_t integer(Cursor token) {
  const int sign = token.take_sign();
  std::int64_t value = 0;
  return token.take_digits(value) && token.done() ? sign * value : word;
}

inline std::int64_t decimal(Cursor token, int places, bool& cut) {
  const int sign = token.take_sign();
  std::int64_t value = 0, dropped = 0;
  std::ptrdiff_t digits = token.take_digits(value), kept = 0;
  if (token.take('.')) {
    Cursor head{token.at, token.at + std::min<std::ptrdiff_t>(places, token.end - token.at)};
    kept = head.take_digits(value);
    token.at = head.at;
    digits += kept + token.take_digits(dropped);
  }
  if (!digits || !token.done()) return word;
  for (; kept < places; ++kept) value = append(value, '0');
  cut |= dropped != 0;
  return sign * value;
}

// Within these bounds one operation gives a correctly rounded value (Clinger, 1990). NaN outside them.
inline double short_real(Cursor token) {
  const int sign = token.take_sign();
  std::int64_t value = 0;
  const std::ptrdiff_t whole = token.take_digits(value),
                       places = token.take('.') ? token.take_digits(value) : 0;
  std::int64_t power = token.done() ? 0 : token.take('e') || token.take('E') ? integer(token) : word;
  if (whole + places == 0 || value >> 53 || power < places - 22 || power > places + 22) return NAN;
  power -= places;
  const double digits = static_cast<double>(value);
  return sign * (power < 0 ? digits / kTens[-power] : digits * kTens[power]);
}

}  // namespace

std::size_t count_tokens(std::string_view text) {
  std::size_t count = 0;
  std::uint64_t open = 0;
  for (std::size_t first = 0; first < text.size(); first += kBlock) {
    const std::uint64_t bits = token_bits(text, first);
    count += std::popcount(bits & ~(bits << 1 | open));
    open = bits >> 63;
  }
  return count;
}

void scan_starts(std::string_view text, std::span<std::int64_t> out, std::int64_t origin) {
  scan(text, out, [&](Cursor token) { return origin + (token.at - text.data()); });
}

void scan_integers(std::string_view text, std::span<std::int64_t> out) {
  scan(text, out, [](Cursor token) { return integer(token); });
}

bool scan_decimals(std::string_view text, std::span<std::int64_t> out, int places) {
  bool cut = false;
  scan(text, out, [&](Cursor token) { return decimal(token, places, cut); });
  return cut;
}

void scan_reals(std::string_view text, std::span<double> out, double (*other)(std::string_view)) {
  scan(text, out, [&](Cursor token) {
    const double value = short_real(token);
    return std::isnan(value) ? other(std::string_view(token.at, token.end - token.at)) : value;
  });
}

}  // namespace btd::text
