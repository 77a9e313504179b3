// Checked views of JavaScript arguments. Whatever is wrong throws, before any kernel sees it.
#pragma once

#include <napi.h>

#include <string>
#include <vector>

#include "../kernels/mode.h"

namespace tdcc::addon {

// OpenBLAS counts in 32-bit integers.
constexpr size_t kLargestCount = 0x7fffffff;
// dsyevd's workspace of 2n² must fit one of them.
constexpr size_t kLargestMatrix = 30000;

[[noreturn]] void refuse(Napi::Env env, const std::string& name, const std::string& expected);

template <class Element>
struct Span {
  Element* data;
  size_t size;
};

// Read lists and shapes before taking any of these: an array's getter could run code that frees a buffer.
Span<double> doubles(const Napi::Value& value, const char* name);
double* doubles(const Napi::Value& value, const char* name, size_t size);
Span<int32_t> integers(const Napi::Value& value, const char* name);

// Each is from 0 to below `end`. A copy, so that no overlapping output can change an index after it is
// checked.
std::vector<int32_t> indices(const Napi::Value& value, const char* name, size_t end);

// The number of whole rows, at least one.
size_t rowCount(Napi::Env env, Span<double> values, const char* name, size_t width);
size_t integer(const Napi::Value& value, const char* name, size_t least, size_t most);
bool boolean(const Napi::Value& value, const char* name);
std::string text(const Napi::Value& value, const char* name);
std::vector<Napi::Value> list(const Napi::Value& value, const char* name, size_t size);
Shape shapeOf(const Napi::Value& value);

// The order of a square matrix.
size_t orderOf(Napi::Env env, Span<double> matrix, const char* name);

}  // namespace tdcc::addon
