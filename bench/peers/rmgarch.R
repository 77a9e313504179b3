# Engle's DCC by the full likelihood, with no mean and no standard errors. With a second argument it has GJR
# variances, the asymmetric recursion and the multivariate t.
source("common.R")
suppressMessages(library(rmgarch))
asymmetric <- length(commandArgs(TRUE)) > 1
garch <- ugarchspec(
  variance.model = list(model = if (asymmetric) "gjrGARCH" else "sGARCH"),
  mean.model = list(armaOrder = c(0, 0), include.mean = FALSE)
)
spec <- dccspec(
  multispec(replicate(ncol(returns), garch)),
  model = if (asymmetric) "aDCC" else "DCC",
  distribution = if (asymmetric) "mvt" else "mvnorm"
)
seconds <- system.time(model <- dccfit(spec, returns, fit.control = list(eval.se = FALSE)))[["elapsed"]]
report("rmgarch", seconds, likelihood(model))
