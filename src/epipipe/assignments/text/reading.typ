#import "/report/text/lib.typ": *

#heading(level: 2, outlined: false)[How to read this report]

Tasks and equations have the numbers that their assignments give them. A number after ±, or a range
in brackets, is a 95~% confidence interval for a stochastic result and a bound on the numerical
error
for a deterministic one, rounded up to the sixth digit. The spread between single runs is
always named as such. Each figure's caption
ends in the name of its files in `reports/figures/`.
#context if target() == "html" [
  Its data can be downloaded there too. On a small screen, a tap enlarges a figure.
] else [Its data are in `reports/data/`, and inside the HTML version of this report.]
In these CSV files an ensemble is given by its mean and the ends of its middle 95~%, and long tables
are thinned. The whole tables are in `results/`.
