# Writes the figures that r-agreement.test.ts checks:  Rscript test/models/reference.R > test/models/reference.json
# and then `biome format --write` on that file.
suppressMessages(library(forecast))
set.seed(20260105)
H <- 12

numbers <- function(x) paste0("[", paste(ifelse(is.na(x), "null", sprintf("%.12g", x)), collapse = ", "), "]")
case <- function(name, y, ...) {
  fields <- list(y = y, ...)
  lines <- sprintf('    "%s": %s', names(fields), sapply(fields, numbers))
  sprintf('  "%s": {\n%s\n  }', name, paste(lines, collapse = ",\n"))
}

line <- function(name, y) {
  t <- seq_along(y)
  case(name, y, forecast = predict(lm(y ~ t), data.frame(t = length(y) + 1:H)))
}
y <- round(500 + 0.8 * (1:240) + rnorm(240, sd = 6), 2)
gappy <- replace(y, c(7, 50:70, 200, 239), NA)
lines <- c(line("line", y), line("line with gaps", gappy), line("line through a curve", round(y + 0.004 * (1:240)^2, 2)))

# A damped trend with alpha 0.5, beta 0.2 (0.1 in the form that ets uses) and phi 0.9.
level <- 200; trend <- 0; y <- numeric(800)
for (i in seq_along(y)) {
  e <- rnorm(1, sd = 2)
  y[i] <- round(level + 0.9 * trend + e, 2)
  level <- level + 0.9 * trend + 0.5 * e
  trend <- 0.9 * trend + 0.1 * e
}
fixed <- ets(y, "AAN", damped = TRUE, alpha = 0.4, beta = 0.4 * 0.25, phi = 0.85)
free <- ets(y, "AAN", damped = TRUE)
holt <- case("holt", y, fixed = forecast(fixed, H)$mean, forecast = forecast(free, H)$mean,
             alpha = free$par["alpha"], sigma = sqrt(free$sigma2))

arima_case <- function(order, ar = NULL, ma = NULL, drift = 0) {
  y <- as.numeric(arima.sim(list(order = order, ar = ar, ma = ma), n = 600))
  y <- round(100 + y + drift * seq_along(y), 3)
  fit <- Arima(y, order, include.drift = drift != 0)
  ahead <- forecast(fit, H, level = 95)
  chosen <- auto.arima(y, max.p = 3, max.q = 2, ic = "bic", stepwise = FALSE, approximation = FALSE)
  case(sprintf("arima(%s)", paste(order, collapse = ",")), y, coefficients = coef(fit)[seq_len(order[1] + order[3])],
       forecast = ahead$mean, width = ahead$upper - ahead$lower, chosen = arimaorder(chosen))
}
arimas <- c(
  arima_case(c(2, 0, 0), ar = c(0.6, -0.3)),
  arima_case(c(1, 0, 1), ar = 0.7, ma = 0.4),
  arima_case(c(0, 1, 1), ma = -0.6),
  arima_case(c(1, 1, 0), ar = 0.5, drift = 2),
  arima_case(c(2, 1, 2), ar = c(0.8, -0.5), ma = c(-0.3, -0.4)),
  arima_case(c(0, 0, 3), ma = c(0.6, 0.4, 0.3)),
  arima_case(c(0, 2, 1), ma = -0.5)
)

made <- sprintf('  "made with": "R %s, forecast %s"', getRversion(), packageVersion("forecast"))
cat("{\n", paste(c(made, lines, holt, arimas), collapse = ",\n"), "\n}\n", sep = "")
