// Least squares on the observed cells of a table, in which NaN marks a gap.
#pragma once

#include "columns.h"

namespace tdcc {

struct GapRegression {
  Table table;
  size_t regressors;
  const double* design;     // width × regressors
  const double* penalties;  // For each regressor, added to the diagonal of the normal matrix. Above 0.
  double* coefficients;     // Out: length × regressors.
  // Out, unless null, and each the size of the table. The first is the table with its gaps filled by the fit.
  // The second is 0, and in a gap d'(normal matrix)⁻¹d for that column's row d of the design.
  double* filled;
  double* leverages;
};

// One regression for each row of the table.
void regressRows(const Run& run, const GapRegression& problem);

}  // namespace tdcc
