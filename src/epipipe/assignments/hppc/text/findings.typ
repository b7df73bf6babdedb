#import "/report/text/lib.typ": *
#import "setting.typ": rates-found

- *Euler's method* (#link(<hppc-3>)[HPPC 3]).
  #if exists("euler_order") [Its measured order is #fixed(value("euler_order"), 2).] else [
    These steps do not show its order.
  ]
  #if exists("float32_best_step") [
    In single precision, steps below #exact(value("float32_best_step")) days make it worse, not
    better.
  ]

- *A fit* (#link(<hppc-4>)[HPPC 4]).
  #rates-found("fit", if answers.fit_beta.stand_in [The stand-in data] else [The assignment's data])
