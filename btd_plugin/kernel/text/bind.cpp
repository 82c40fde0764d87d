#include <cmath>

#include "binding.hpp"
#include "text/numbers.hpp"
#include "text/wcsp.hpp"

namespace btd {
namespace {

// NumPy allocates the results, since it asks for huge pages.
template <class Number>
using Output = nb::ndarray<Number, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

std::string_view piece(const nb::bytes& data, std::size_t start, std::size_t stop) {
  return std::string_view(data.c_str(), data.size()).substr(start, stop - start);
}

// NaN for a word, and for a number that a double would turn into zero or infinity.
double real(std::string_view token) {
  // Unlike strtod, Python's parser ignores the locale. A blank or the final NUL ends the token.
  char* end = nullptr;
  const double value = PyOS_string_to_double(token.data(), &end, nullptr);
  if (value == -1.0) PyErr_Clear();
  if (end != token.data() + token.size()) return NAN;
  const bool lost =
      (value == 0 || std::isinf(value)) && token.find_first_of("123456789") < token.find_first_of("eE");
  return lost ? NAN : value;
}

}  // namespace

void bind_text(nb::module_& module) {
  module.def(
      "count_tokens",
      [](const nb::bytes& data, std::size_t start, std::size_t stop) {
        return text::count_tokens(piece(data, start, stop));
      },
      "data"_a, "start"_a, "stop"_a);
  module.def(
      "scan_starts",
      [](const nb::bytes& data, std::size_t start, std::size_t stop, Output<std::int64_t> out) {
        text::scan_starts(piece(data, start, stop), {out.data(), out.size()}, start);
      },
      "data"_a, "start"_a, "stop"_a, "out"_a.noconvert());
  module.def(
      "scan_integers",
      [](const nb::bytes& data, std::size_t start, std::size_t stop, Output<std::int64_t> out) {
        text::scan_integers(piece(data, start, stop), {out.data(), out.size()});
      },
      "data"_a, "start"_a, "stop"_a, "out"_a.noconvert());
  module.def(
      "scan_reals",
      [](const nb::bytes& data, std::size_t start, std::size_t stop, Output<double> out) {
        text::scan_reals(piece(data, start, stop), {out.data(), out.size()}, real);
      },
      "data"_a, "start"_a, "stop"_a, "out"_a.noconvert());
  module.def(
      "scan_decimals",
      [](const nb::bytes& data, std::size_t start, std::size_t stop, Output<std::int64_t> out,
         std::uint8_t places) {
        return text::scan_decimals(piece(data, start, stop), {out.data(), out.size()}, places);
      },
      "data"_a, "start"_a, "stop"_a, "out"_a.noconvert(), "places"_a);
  module.def(
      "plain_run",
      [](const Integers& tokens, std::size_t at, std::size_t most, std::int64_t limit) {
        return column_of(text::plain_run({tokens.data(), tokens.size()}, at, most, limit));
      },
      "tokens"_a, "at"_a, "most"_a, "limit"_a);
}

}  // namespace btd
