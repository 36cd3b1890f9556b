# Times R's packages on the file that psychometrics.py wrote. Prints: name, CPU seconds, chi-square.
suppressMessages({ library(eRm); library(psychotools); library(lavaan) })
arguments <- commandArgs(trailingOnly = TRUE)
data <- read.csv(arguments[1])
repeats <- as.integer(arguments[2])
items <- setdiff(names(data), "group")
answers <- as.matrix(data[items])

report <- function(name, task) {
  seconds <- numeric(repeats)
  for (i in seq_len(repeats)) seconds[i] <- sum(system.time(chi2 <- task())[1:2])
  cat(name, median(seconds), format(chi2, digits = 10), "\n")
}

report("eRm", function() LRtest(PCM(answers), splitcr = data$group)$LR)
report("psychotools", function() {
  loglik <- function(rows) as.numeric(logLik(pcmodel(answers[rows, ], nullcats = "keep")))
  parts <- sapply(unique(data$group), function(group) loglik(data$group == group))
  2 * (sum(parts) - loglik(TRUE))
})
report("lavaan", function() {
  model <- paste("f =~", paste(items, collapse = " + "))
  fit <- cfa(model, data, ordered = items, group = "group", estimator = "WLSMV", std.lv = TRUE)
  as.numeric(fitMeasures(fit, "chisq.scaled"))
})
