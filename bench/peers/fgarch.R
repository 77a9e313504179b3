# The median time of one GARCH(1,1), and the log-likelihood summed over the columns.
source("common.R")
suppressMessages(library(fGarch))
fit <- function(x) suppressWarnings(garchFit(~ garch(1, 1), x, include.mean = FALSE, trace = FALSE))
for (warm_up in 1:3) fit(returns[, warm_up])
runs <- apply(returns, 2, function(x) {
  started <- Sys.time()
  log_likelihood <- -fit(x)@fit$llh
  c(as.numeric(Sys.time() - started, units = "secs"), log_likelihood)
})
report("fGarch", median(runs[1, ]), sum(runs[2, ]))
