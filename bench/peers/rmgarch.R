# Engle's DCC by the full likelihood, with no mean and no standard errors.
source("common.R")
suppressMessages(library(rmgarch))
garch <- ugarchspec(mean.model = list(armaOrder = c(0, 0), include.mean = FALSE))
spec <- dccspec(multispec(replicate(ncol(returns), garch)))
seconds <- system.time(model <- dccfit(spec, returns, fit.control = list(eval.se = FALSE)))[["elapsed"]]
report("rmgarch", seconds, likelihood(model))
