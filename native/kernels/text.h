// Passes over the ordinary rows of delimited text. Any other row is left to lib/io/rows.ts, which reads them
// all.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

namespace tdcc {

struct DelimitedText {
  std::string_view bytes;  // Lines end with a line feed.
  char separator;
};

// Where the rows after the one at `position` start, for as long as their cell `column` has the form of its
// own: other digits at most, and the same century.
std::vector<int32_t> findRowsAlike(const DelimitedText& text, size_t position, size_t column);

struct RowFormat {
  char point;
  std::vector<int32_t> offsets;  // For each cell, its place among the row's values, or −1 to pass over it.
  std::array<double, 2> missingCodes;  // These become NaN.
};

// Reads a row of short, unquoted numbers. Returns how many are neither zero nor missing, or −1 for another
// row.
int32_t readPlainRow(const DelimitedText& text, size_t position, const RowFormat& format, double* values);

}  // namespace tdcc
