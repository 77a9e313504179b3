#include "text.h"

#include <algorithm>
#include <limits>

namespace tdcc {
namespace {

constexpr size_t kNowhere = std::string_view::npos;

bool isDigit(char byte) { return byte >= '0' && byte <= '9'; }

std::string_view lineAt(std::string_view bytes, size_t position) {
  const std::string_view rest = bytes.substr(std::min(position, bytes.size()));
  return rest.substr(0, rest.find('\n'));
}

// Empty if the line has no such cell, or has a quote that does not simply enclose a cell.
std::string_view cellOf(std::string_view line, char separator, size_t column) {
  const bool quoted = line.find('"') != kNowhere;
  std::string_view found;
  for (size_t cell = 0, at = 0; at < line.size() && (quoted || cell <= column); ++cell) {
    if (separator == ' ' && (at = line.find_first_not_of(" \t", at)) == kNowhere) break;
    size_t end = at;
    if (line[at] == '"') {
      end = line.find('"', at + 1);
      if (end == kNowhere) return {};
      if (++end < line.size() && line[end] != separator && line[end] != '\r') return {};
    }
    for (; end < line.size() && line[end] != separator; ++end) {
      if (line[end] == '"') return {};
    }
    if (cell == column) found = line.substr(at, end - at);
    at = end + 1;
  }
  return found;
}

// The first two of four leading digits. A bare number is a date only in a likely century.
std::string_view centuryOf(std::string_view cell) {
  const std::string_view year = cell.substr(std::min(cell.find_first_not_of(" \"'"), cell.size()), 4);
  return year.substr(0, std::count_if(year.begin(), year.end(), isDigit) == 4 ? 2 : 0);
}

bool haveOneForm(std::string_view a, std::string_view b) {
  const auto alike = [](char x, char y) { return x == y || (isDigit(x) && isDigit(y)); };
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), alike) && centuryOf(a) == centuryOf(b);
}

// Past the end of the text it gives zeros, which no rule below accepts.
class Cursor {
 public:
  Cursor(std::string_view bytes, size_t at) : bytes_(bytes), at_(at) {}

  char byte() const { return at_ < bytes_.size() ? bytes_[at_] : '\0'; }

  bool take(char wanted) {
    const bool found = byte() == wanted;
    at_ += found ? 1 : 0;
    return found;
  }

  void skipCell(char separator) {
    while (byte() != separator && byte() != '"' && static_cast<unsigned char>(byte()) > '\r') ++at_;
  }

  // Returns how many it appended to `number`.
  size_t takeDigits(uint64_t& number) {
    const size_t start = at_;
    for (; isDigit(byte()); ++at_) number = 10 * number + static_cast<uint64_t>(byte() - '0');
    return at_ - start;
  }

 private:
  std::string_view bytes_;
  size_t at_;
};

// So few digits and each of these powers are exact as doubles, so their quotient is correctly rounded.
constexpr size_t kExactDigits = 15;
constexpr double kPowersOfTen[kExactDigits] = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6, 1e7,
                                               1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14};

bool takeNumber(Cursor& cursor, char separator, char point, double& value) {
  while (cursor.take(' ')) continue;
  const double sign = cursor.take('-') ? -1 : 1;
  uint64_t mantissa = 0;
  const size_t whole = cursor.takeDigits(mantissa);
  const size_t decimals = point != separator && cursor.take(point) ? cursor.takeDigits(mantissa) : 0;
  if (whole == 0 || whole + decimals > kExactDigits) return false;
  value = sign * static_cast<double>(mantissa) / kPowersOfTen[decimals];
  return true;
}

}  // namespace

std::vector<int32_t> findRowsAlike(const DelimitedText& text, size_t position, size_t column) {
  std::string_view line = lineAt(text.bytes, position);
  const std::string_view model = cellOf(line, text.separator, column);
  std::vector<int32_t> starts;
  while (!model.empty()) {
    position += line.size() + 1;
    line = lineAt(text.bytes, position);
    if (!haveOneForm(model, cellOf(line, text.separator, column))) break;
    starts.push_back(static_cast<int32_t>(position));
  }
  return starts;
}

int32_t readPlainRow(const DelimitedText& text, size_t position, const RowFormat& format, double* values) {
  if (text.separator == ' ') return -1;
  Cursor cursor(text.bytes, position);
  int32_t count = 0;
  for (size_t cell = 0; cell < format.offsets.size(); ++cell) {
    if (cell > 0 && !cursor.take(text.separator)) return -1;
    if (format.offsets[cell] < 0) {
      cursor.skipCell(text.separator);
      continue;
    }
    double value = 0;
    if (!takeNumber(cursor, text.separator, format.point, value)) return -1;
    const bool missing = value == format.missingCodes[0] || value == format.missingCodes[1];
    values[format.offsets[cell]] = missing ? std::numeric_limits<double>::quiet_NaN() : value;
    count += missing || value == 0 ? 0 : 1;
  }
  return cursor.take('\n') || cursor.take('\r') ? count : -1;
}

}  // namespace tdcc
