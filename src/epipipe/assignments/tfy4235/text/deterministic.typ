#import "/report/text/lib.typ": *
#import "setting.typ": *

The exam builds up in five steps, from three differential equations to a stochastic model of all
Norway. It starts from the SIR model, its Eqs.~1, in which the susceptible $S$ become infected $I$
and then recovered $R$:

$ (d S)/(d t) &= -beta (I S)/N, \ (d I)/(d t) &= beta (I S)/N - I/tau, \ (d R)/(d t) &= I/tau. $

One case among susceptibles causes $cal(R)_0 = beta tau$ new ones. Problems 2A and 2B have
#sir-rates, so $cal(R)_0 = #rounded(sir-r0)$.

== 2A a: The deterministic SIR model <exam-2a-a>

#question[Solve Eqs.~1, justify the solver, and compare the end state with Eqs.~3.]

#method[
  We use the classical Runge–Kutta method with a step of #exact(exam.ode.dt) days, from
  $I \/ N = #exact(exam.ode.infected_fraction)$. The equations are smooth and not stiff, so an
  explicit method with a fixed step is enough, and fourth order makes it accurate at little cost.
  Halving the step changes $I \/ N$ by at most
  #rounded(detail("timestep_peak_bias", "ode_change_on_halving"), digits: 1)
  (@stochastic_timestep, right). Newton's iteration solves Eq.~3a,
  $ S(oo) = e^(-cal(R)_0 (1 - S(oo))), $
  and $R(oo) = 1 - S(oo)$ then solves Eq.~3b.
]

#drawing("sir_final_size")[
  The SIR model over #exact(exam.days) days. The dashed lines solve Eqs.~3.
]

#answer("final_susceptible", "final_recovered", "last_day_susceptible")[
  $S(oo)$~=~#estimate("final_susceptible") and $R(oo)$~=~#estimate("final_recovered"). On day
  #exact(exam.days) the solution has $S \/ N$~=~#estimate("last_day_susceptible").
]

#discussion[
  #let (peak, day) = ("peak", "peak_day").map(name => detail("last_day_susceptible", name))
  #if not sir-grows [
    There is no outbreak: a case does not replace itself, so $I$ falls from the first day. Eqs.~3
    assume a vanishing number of first cases, and leave out the few whom these infect.
  ] else if day == exam.days [
    The outbreak is still growing on the last day, so the curves have yet to approach their limits.
  ] else [
    The outbreak peaks near day #whole(day), with #percent(peak) of the population infected at once.
    It turns when $S \/ N$ has fallen to $1 \/ cal(R)_0$, but those who are ill by then go on
    infecting, so $S$ ends lower. It ends for lack of infected, not of susceptibles.
    #if calc.abs(value("last_day_susceptible") - value("final_susceptible")) < 0.001 [
      By the last day the solution has all but reached its limit.
    ] else [On the last day the solution still differs from the limit of Eqs.~3.]
  ]
]

== 2A b: The first days <exam-2a-b>

#question[Does $I$ follow Eq.~2 at first?]

#method[
  While nearly everyone is susceptible, $S \/ N approx 1$ and Eq.~1b becomes Eq.~2, whose solution
  $ I(t) = I(0) e^((beta - 1 \/ tau) t) $
  is a straight line on a logarithmic axis. We measure the slope of $ln I$ from day 0 to day
  #exact(exam.early_days).
]

#drawing("sir_early_growth")[
  The infected fraction on a logarithmic axis, with the solution of Eq.~2.
]

#answer("early_growth_rate")[
  The measured rate is #estimate("early_growth_rate") a day, and Eq.~2 gives
  #rounded(reference("early_growth_rate"), digits: 4).
]

#discussion[
  #against-eq-2("early_growth_rate")
  #if sir-grows [
    $I$ doubles every #rounded(ratio(calc.ln(2), reference("early_growth_rate")), digits: 2) days at
    first. As the susceptibles are used up, the curve must leave the line.
  ] else [With no outbreak to use up susceptibles, $I$ keeps falling at about this rate.]
]

== 2A c: Flattening the curve <exam-2a-c>

#let limit = exam.peak_threshold.limit
#question[How large may $beta$ be if $I \/ N$ is never to pass #exact(limit)?]

#drawing("flatten_curve")[
  After the exam's Fig.~1: a higher and a lower $beta$. The highest $I \/ N$ is
  #rounded(value("flatten_curve_peak_higher")) with $beta = #exact(exam.flatten_curve.higher_beta)$
  and #rounded(value("flatten_curve_peak_lower")) with
  $beta = #exact(exam.flatten_curve.lower_beta)$.
]

#method[
  We solve Eqs.~1 for #exact(exam.peak_threshold.points) values of $beta$ from 0 to
  #exact(exam.peak_threshold.largest_beta), and Brent's method refines the place where the highest
  $I \/ N$ crosses the limit. Each solution is followed until $I$ turns, beyond day
  #exact(exam.days)
  if need be, because a low $beta$ peaks late. The check is a closed form: in fractions of $N$,
  $I + S - ln(S) \/ cal(R)_0$ is constant and $I$ turns at $S = 1 \/ cal(R)_0$, so
  $ I_"max" = 1 - (1 + ln(cal(R)_0 S(0))) / cal(R)_0 $
  wherever $cal(R)_0 S(0) > 1$.
]

#drawing("peak_threshold")[
  The highest $I \/ N$ for each $beta$. The dotted horizontal line is the limit.
]

#answer("peak_threshold_beta", "flatten_curve_peak_higher", "flatten_curve_peak_lower")[
  #let (found, expected) = (value("peak_threshold_beta"), reference("peak_threshold_beta"))
  #if is-number(found) [
    $beta$ may be at most #estimate("peak_threshold_beta") a day.
    #if exam.sir.beta > found [
      That is #percent(1 - found / exam.sir.beta, digits: 2) below the $beta$ of task a.
    ] else [The $beta$ of task a is within that already.]
  ] else if is-number(expected) [
    The sweep finds no threshold. The closed form puts it at #rounded(expected, digits: 4) a day,
    and the sweep ends at `largest_beta`, #exact(exam.peak_threshold.largest_beta).
  ] else [There is no threshold: $I \/ N$ is above the limit from the start, whatever $beta$ is.]
]

#discussion[
  Fewer contacts lower the highest $I$ for two reasons: $I$ turns while more people are still
  susceptible, and fewer are ever infected. Below $beta = 1 \/ tau$ it does not rise at all.
  #if exists("peak_threshold_beta") [
    The limit needs only $cal(R)_0 <= #rounded(value("peak_threshold_beta") * exam.sir.tau)$, so
    flattening the curve asks for less than stopping the infection does.
  ]
]

== 2A d: Vaccination <exam-2a-d>

#question[What share must be immune from the start for $I$ not to grow?]

#method[
  The vaccinated start in $R$. Since $S$ only falls, an infection that does not grow in the first
  step never will. We measure that first growth rate for #exact(exam.vaccination.points) vaccinated
  shares $v$ and refine its zero. By Eq.~1b it should lie at
  $ v = 1 - 1 / cal(R)_0 - I(0) / N. $
]

#drawing("vaccination_threshold")[The growth rate of $I$ at the start, for each vaccinated share.]

#answer("vaccination_threshold")[
  #if exists("vaccination_threshold") [
    A share of #estimate("vaccination_threshold") must be vaccinated.
  ] else if sir-grows [The sweep finds no threshold, although theory has one.] else [
    There is no threshold: $I$ falls even if nobody is vaccinated.
  ]
]

#if exists("vaccination_threshold") {
  discussion[
    This is herd immunity: $1 - 1 \/ cal(R)_0$, or #percent(1 - 1 / sir-r0), less the share that is
    infected already. The unvaccinated are protected too, because a case meets too few susceptibles
    to replace itself. Left alone, the infection overshoots this share and reaches
    #percent(value("final_recovered")).
  ]
}
