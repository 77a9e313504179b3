# The first argument is a CSV of returns with a date column. The result is one line of JSON.
returns <- as.matrix(read.csv(commandArgs(TRUE)[1], row.names = 1))

report <- function(package, seconds, log_likelihood) {
  status <- if (file.exists("/proc/self/status")) readLines("/proc/self/status")
  kilobytes <- as.numeric(gsub("\\D", "", grep("VmHWM", status, value = TRUE)))
  cat(sprintf(
    '{"version": "%s", "seconds": %.6f, "logLikelihood": %.4f, "megabytes": %s}\n',
    packageDescription(package)$Version, seconds, log_likelihood, c(kilobytes / 1024, "null")[1]
  ))
}
