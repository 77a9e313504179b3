#include "arguments.h"

#include <cmath>

namespace tdcc::addon {
namespace {

constexpr size_t kLargestOrder = 32;

template <class Element>
Span<Element> typedArray(const Napi::Value& value, const char* name, napi_typedarray_type wanted,
                         const char* expected) {
  napi_typedarray_type type{};
  size_t size = 0;
  void* data = nullptr;
  if (!value.IsTypedArray() ||
      napi_get_typedarray_info(value.Env(), value, &type, &size, &data, nullptr, nullptr) != napi_ok ||
      type != wanted || size > kLargestCount) {
    refuse(value.Env(), name, expected);
  }
  return {static_cast<Element*>(data), size};
}

}  // namespace

void refuse(Napi::Env env, const std::string& name, const std::string& expected) {
  throw Napi::TypeError::New(env, "Expected " + expected + " for " + name);
}

Span<double> doubles(const Napi::Value& value, const char* name) {
  return typedArray<double>(value, name, napi_float64_array, "a Float64Array");
}

double* doubles(const Napi::Value& value, const char* name, size_t size) {
  const Span<double> span = doubles(value, name);
  if (span.size != size) refuse(value.Env(), name, std::to_string(size) + " numbers");
  return span.data;
}

Span<int32_t> integers(const Napi::Value& value, const char* name) {
  return typedArray<int32_t>(value, name, napi_int32_array, "an Int32Array");
}

std::vector<int32_t> indices(const Napi::Value& value, const char* name, size_t end) {
  const Span<int32_t> given = integers(value, name);
  std::vector<int32_t> copy(given.data, given.data + given.size);
  for (const int32_t index : copy) {
    if (index < 0 || index >= static_cast<int64_t>(end)) {
      refuse(value.Env(), name, "indices below " + std::to_string(end));
    }
  }
  return copy;
}

size_t rowCount(Napi::Env env, Span<double> values, const char* name, size_t width) {
  if (width == 0 || values.size == 0 || values.size % width != 0) {
    refuse(env, name, "whole rows of " + std::to_string(width));
  }
  return values.size / width;
}

size_t integer(const Napi::Value& value, const char* name, size_t least, size_t most) {
  const double number = value.IsNumber() ? value.As<Napi::Number>().DoubleValue() : -1;
  if (!(number >= static_cast<double>(least) && number <= static_cast<double>(most)) ||
      number != std::floor(number)) {
    refuse(value.Env(), name, "an integer from " + std::to_string(least) + " to " + std::to_string(most));
  }
  return static_cast<size_t>(number);
}

bool boolean(const Napi::Value& value, const char* name) {
  if (!value.IsBoolean()) refuse(value.Env(), name, "true or false");
  return value.As<Napi::Boolean>().Value();
}

std::string text(const Napi::Value& value, const char* name) {
  if (!value.IsString()) refuse(value.Env(), name, "a string");
  return value.As<Napi::String>().Utf8Value();
}

std::vector<Napi::Value> list(const Napi::Value& value, const char* name, size_t size) {
  if (!value.IsArray() || value.As<Napi::Array>().Length() != size) {
    refuse(value.Env(), name, "an array of length " + std::to_string(size));
  }
  std::vector<Napi::Value> items;
  for (uint32_t i = 0; i < size; ++i) items.push_back(value.As<Napi::Array>().Get(i));
  return items;
}

Shape shapeOf(const Napi::Value& value) {
  const size_t order = value.IsArray() ? value.As<Napi::Array>().Length() : 0;
  if (order == 0 || order > kLargestOrder) refuse(value.Env(), "shape", "an array of 1 to 32 sizes");
  Shape shape;
  size_t entries = 1;
  for (const Napi::Value& size : list(value, "shape", order)) {
    shape.push_back(integer(size, "a mode's size", 1, kLargestCount / entries));
    entries *= shape.back();
  }
  return shape;
}

size_t orderOf(Napi::Env env, Span<double> matrix, const char* name) {
  const auto n = static_cast<size_t>(std::llround(std::sqrt(static_cast<double>(matrix.size))));
  if (n == 0 || n > kLargestMatrix || n * n != matrix.size) refuse(env, name, "a square matrix");
  return n;
}

}  // namespace tdcc::addon
