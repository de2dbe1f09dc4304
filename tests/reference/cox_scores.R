# Rscript cox_scores.R simulates cox_cohort.tsv.gz, and writes the score tests of coxph to cox_scores.tsv.
library(survival)
set.seed(1)
n <- 400
people <- data.frame(age = round(rnorm(n, 60, 8)), site = sample(c("a", "b", "c"), n, TRUE))
calls <- sapply(c(0.01, 0.02, 0.05, 0.1, 0.3, 0.5), function(freq) rbinom(n, 2, freq))
calls <- cbind(calls, ifelse(runif(n) < 0.8, calls[, 5], rbinom(n, 2, plogis((people$age - 60) / 5))))
colnames(calls) <- paste0("g", 1:7)
onset <- rexp(n, exp((people$age - 60) / 10 + (people$site == "b") / 2 + calls[, 2] + 0.4 * calls[, 5]) / 40)
censoring <- runif(n, 0, 40)
people$months <- ceiling(pmin(onset, censoring))  # many ties
people$died <- as.integer(onset <= censoring)
write.table(cbind(people, calls), gzfile("cox_cohort.tsv.gz"), sep = "\t", quote = FALSE, row.names = FALSE)

null <- coxph(Surv(months, died) ~ age + site, people, ties = "breslow")
at_null <- function(g) {
  start <- c(coef(null), rep(0, NCOL(g)))
  coxph(Surv(months, died) ~ age + site + g, people, ties = "breslow", init = start, iter.max = 0)
}
z <- apply(calls, 2, function(g) sign(sum(g * resid(null))) * sqrt(at_null(g)$score))
corr <- cov2cor(solve(vcov(at_null(calls))[-(1:3), -(1:3)]))
scores <- data.frame(term = colnames(calls), z = z, corr_with_g5 = corr[, 5], estimate = NA, se = NA)
model <- data.frame(term = names(coef(null)), z = NA, corr_with_g5 = NA, estimate = coef(null), se = sqrt(diag(vcov(null))))
write.table(format(rbind(scores, model), digits = 9, trim = TRUE), "cox_scores.tsv", sep = "\t", quote = FALSE, row.names = FALSE)
