#import "/report/text/lib.typ": *

- *The SIS model* (#link(<practical-sis>)[Practical 6]).
  #for (key, recovery) in (
    ("sis_equilibrium", config.practical6.sis.endemic_alpha),
    ("sis_extinct_equilibrium", config.practical6.sis.extinct_alpha),
  ) [
    With $alpha = #exact(recovery)$ the infected share
    #if exists(key) [settles at #rounded(calc.round(value(key), digits: 6)).] else [does not settle.]
  ]
