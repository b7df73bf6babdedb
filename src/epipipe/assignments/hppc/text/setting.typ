// What several sections of the HPPC assignment turn on.

#import "/report/text/lib.typ": *

#let hppc = config.hppc
#let (population, infected, beta: contact, gamma: recovery) = hppc.outbreak
#let r0 = contact / recovery
#let grows = r0 * (1 - infected / population) > 1
#let is-over = grows and above(hppc.days, 2 * value("baseline_peak_day")) // by the end of the run

#let rates-found(prefix, data) = {
  let rates = (beta: $beta$, gamma: $gamma$, r0: $cal(R)_0$).pairs()
  let is-known((name, _)) = exists(prefix + "_" + name)
  let found = rates.filter(is-known).map(((name, symbol)) => {
    [#symbol~=~#estimate(prefix + "_" + name)#if name != "r0" [ per day]]
  })
  let open = rates.filter(rate => not is-known(rate)).map(rate => rate.last())
  if found != () [#data give #found.join(", ", last: " and "). ]
  if open != () [#data do not determine #open.join(", ", last: " or ").]
}
