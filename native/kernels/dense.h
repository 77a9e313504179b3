// Row-major linear algebra on OpenBLAS. Symmetric and triangular matrices use their lower triangle.
#pragma once

#include <cstddef>

namespace tdcc::dense {

// In place. Returns 0, or the order of the first leading block that is not positive definite.
size_t cholesky(double* matrix, size_t n);
void inverseFromCholesky(double* factor, size_t n);

// Each of the `count` vectors is n adjacent numbers, replaced by L⁻¹v, L⁻ᵀv or Lv.
void solveLower(const double* factor, size_t n, double* vectors, size_t count);
void solveLowerTransposed(const double* factor, size_t n, double* vectors, size_t count);
void multiplyLower(const double* factor, size_t n, double* vectors, size_t count);

// matrix ← keep · matrix + weight · Σ v v'
void addOuterProducts(double* matrix, size_t n, double keep, double weight, const double* vectors,
                      size_t count);

// out (rows × columns) ← op(left) · op(right), or with `adding` out plus that. They share `depth`.
struct Operand {
  const double* values;
  bool transposed;
};
void multiply(Operand left, Operand right, size_t rows, size_t depth, size_t columns, double* out,
              bool adding = false);

// `count` vectors of `depth` numbers: the rows of a table, or its columns.
struct Vectors {
  const double* values;
  size_t count;
  size_t depth;
  bool areColumns;
};
struct Range {
  size_t first;
  size_t size;
};
// One tile of the count × count matrix of their dot products. On the diagonal, only the tile's lower
// triangle.
void gramTile(const Vectors& vectors, Range rows, Range columns, double* out);

// Eigenvalues in rising order; the matrix's rows become the eigenvectors. False if it did not converge.
bool symmetricEigen(double* matrix, size_t n, double* eigenvalues);

// The `count` largest eigenvalues in rising order, and count × n eigenvectors. It uses up the matrix.
bool leadingEigen(double* matrix, size_t n, size_t count, double* eigenvalues, double* vectors);

// matrix = H T H', where T is tridiagonal. The matrix then holds H's reflections, with their n `factors`.
struct Tridiagonal {
  double* diagonal;  // n
  double* below;     // n − 1
  double* factors;
};
void tridiagonalize(double* matrix, size_t n, const Tridiagonal& out);

// Each of the `count` vectors becomes H'v. LAPACK writes to the reflections, and puts them back.
void rotate(double* reflections, const double* factors, size_t n, double* vectors, size_t count);

void mirrorLower(double* matrix, size_t n);
void clearUpper(double* matrix, size_t n);

}  // namespace tdcc::dense
