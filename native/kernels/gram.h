// The dot products of many vectors with one another, on several threads.
#pragma once

#include "dense.h"
#include "threads.h"

namespace tdcc {

// Fills the lower triangle of `out`, which is count × count.
void gram(const Run& run, const dense::Vectors& vectors, double* out);

// out ← left · op(right), where the vectors of `left` are rows. Threads share them.
void multiplyInParts(const Run& run, const dense::Vectors& left, dense::Operand right, size_t columns,
                     double* out);

}  // namespace tdcc
