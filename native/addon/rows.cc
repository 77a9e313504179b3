// A file's bytes, and its rows.
#include <algorithm>

#include "../kernels/buffer.h"
#include "../kernels/text.h"
#include "addon.h"

namespace tdcc::addon {
namespace {

char character(const Napi::Value& value, const char* name) {
  return static_cast<char>(integer(value, name, 1, INT8_MAX));
}

// (bytes, separator, …)
DelimitedText textOf(const Napi::CallbackInfo& info) {
  const Span<char> span = bytes(info[0], "bytes");
  return {{span.data, span.size}, character(info[1], "separator")};
}

// (bytes) → the offset of the first huge page
Napi::Value hugePages(const Napi::CallbackInfo& info) {
  const Span<char> span = bytes(info[0], "bytes");
  return Napi::Number::New(info.Env(), static_cast<double>(adviseHugePages(span.data, span.size)));
}

Napi::Value integerArray(Napi::Env env, const std::vector<int32_t>& numbers) {
  Napi::Int32Array array = Napi::Int32Array::New(env, numbers.size());
  std::copy(numbers.begin(), numbers.end(), array.Data());
  return array;
}

// (…text, position, column) → positions
Napi::Value rowsAlike(const Napi::CallbackInfo& info) {
  const DelimitedText text = textOf(info);
  const size_t position = integer(info[2], "position", 0, text.bytes.size());
  return integerArray(info.Env(),
                      findRowsAlike(text, position, integer(info[3], "column", 0, kLargestCount)));
}

// (…text, point, offsets, missingCodes, positions, a row of values for each) → each row's count
Napi::Value plainRows(const Napi::CallbackInfo& info) {
  const DelimitedText text = textOf(info);
  const double* codes = doubles(info[4], "missingCodes", 2);
  const std::vector<int32_t> positions = indices(info[5], "positions", 0, text.bytes.size());
  const Span<double> values = doubles(info[6], "values");
  const size_t width = rowCount(info.Env(), values, "values", positions.size());
  const RowFormat format{
      character(info[2], "point"), indices(info[3], "offsets", -1, width), {codes[0], codes[1]}};
  std::vector<int32_t> counts(positions.size());
  for (size_t row = 0; row < positions.size(); ++row) {
    counts[row] = readPlainRow(text, positions[row], format, values.data + row * width);
  }
  return integerArray(info.Env(), counts);
}

}  // namespace

void exportRows(Napi::Object exports) {
  exportFunction(exports, "adviseHugePages", hugePages);
  exportFunction(exports, "findRowsAlike", rowsAlike);
  exportFunction(exports, "readPlainRows", plainRows);
}

}  // namespace tdcc::addon
