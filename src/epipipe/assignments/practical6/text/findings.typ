#import "/report/text/lib.typ": *

#let sis = config.practical6.sis
#let settles(key) = if exists(key) [settles at #rounded(calc.round(value(key), digits: 6))] else [does not settle]
- *The SIS model* (#link(<practical-sis>)[Practical 6]). With the transmission rate
  $rho = #exact(sis.rho)$, the prevalence #settles("sis_equilibrium") for the recovery rate
  $alpha = #exact(sis.endemic_alpha)$, and #settles("sis_extinct_equilibrium") for
  $alpha = #exact(sis.extinct_alpha)$.
