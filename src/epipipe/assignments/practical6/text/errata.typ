#import "/report/text/lib.typ": *

#errata(
  [It calls its model a simplified SIR model.], [Nobody becomes immune in it, so we call it the SIS model.],
  [It prescribes the words for a wrong call.], [The script in part 3 has them. The command prints its own usage.],
  [It calls $rho$ the basic reproduction number.], [$rho$ is a rate, and $cal(R)_0 = rho \/ alpha$.],
  [Its script stops one step short of the last time, and heads the values of $X$ with `dX`.],
  [We include the last time. The command keeps the heading, so that the practical's plotting lines work.],
)
