// The dot products of many vectors with one another, on several threads.
#pragma once

#include "dense.h"
#include "threads.h"

namespace tdcc {

// `out` is count × count.
void gram(const Run& run, const dense::Vectors& vectors, double* out);

}  // namespace tdcc
