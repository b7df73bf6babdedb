#import "/report/text/lib.typ": *

#let (runs, lattice, si) = config.mod510

The project follows every person. #exact(lattice.population) walkers move at random on a lattice of
#exact(lattice.nx)~×~#exact(lattice.ny) sites, and can infect only those on the same site. An ODE
takes everybody to meet everybody, and the question behind all the tasks is how much it misses by
that.

== 1.1: The simulator <walk-1-1>

#question[Build the random-walk SI model, so that it can serve all later tasks too.]

#method[
  The walkers start on random sites. In each step every walker tries one of four directions, and
  stays put if a wall is in the way. A susceptible who then shares a site with $k$ infected falls
  ill with the chance
  $ 1 - (1 - q)^k, $
  where $q = #exact(lattice.q)$. The program counts the infected on each site once and lets each
  susceptible look up $k$, so the work grows with the number of walkers and not with their pairs.
]

#drawing("si_diagram")[The project's Fig.~1: the two compartments of the SI model.]
#drawing("lattice_step")[The project's Figs.~2 and 5: a move, a meeting and a bounce.]
#drawing("walk_snapshots")[One run from #counted(config.mod510.one_run.infected, "case").]
#drawing("walk_animation")[The same run as a film.]

#answer[
  One simulator, `epipipe.simulate_walk`, makes every run of this chapter, and each extension is one
  of its parameters. The scorecard holds its results against a second program that takes the rules
  literally.
  #context if target() != "html" [The HTML version of this report shows the run of @walk_snapshots as a film.]
]

#let half(key) = if exists(key) [The mean of $I$ reaches half of the walkers at step #estimate(key).] else [
  The mean of $I$ does not reach half of the walkers in #counted(lattice.steps, "step").
]
#let counted-at(key) = [
  At step #exact(si.counted_at) it is #estimate(key), and single runs have a standard deviation of
  #rounded(detail(key, "standard_deviation_of_runs"), digits: 2).
]
#let widest(key) = detail(key, "largest_standard_deviation")

== 1.2: From few cases <walk-1-2>

#question[
  What are the mean and the spread of $S$ and $I$ over many runs from
  $I(0) = #exact(si.fewer_infected)$?
]

#method[
  We make #exact(runs) runs of #counted(lattice.steps, "step"), and take the sample mean and the
  sample standard deviation at each step. Any smaller ensembles in the figure are the first of these
  runs.
]

#drawing("walk_si_one")[
  After the project's Fig.~3. The bands are one standard deviation wide on each side.
]

#answer("walk_half_infected_step_one", "walk_infected_one")[
  #half("walk_half_infected_step_one") #counted-at("walk_infected_one")
]

#discussion(if widest("walk_infected_one") == 0 [All runs are alike, so the bands have no width.] else [
  By the last step, #percent(detail("walk_infected_one", "at_last_step") / lattice.population) of
  the walkers are infected on average. More runs make the mean smoother, but they do not narrow the
  band. It shows how much single runs differ, by a standard deviation of up to
  #rounded(widest("walk_infected_one"), digits: 2) walkers, while the error of the mean falls as one
  over the root of the number of runs. Runs differ in where the first case starts and in how soon it
  meets anybody.
])

== 1.3: From more cases <walk-1-3>

#question[What is different with $I(0) = #exact(si.more_infected)$?]

#method[The same again, with the first cases on independent random sites.]

#drawing("walk_si_ten")[
  Left: the mean and its band, beside the mean of task 1.2. Right: the spread between runs for both starts.
]

#answer("walk_half_infected_step_ten", "walk_infected_ten")[
  #half("walk_half_infected_step_ten") #counted-at("walk_infected_ten")
]

#discussion[
  #let speed-up = ratio(value("walk_half_infected_step_one"), value("walk_half_infected_step_ten"))
  #let steeper = ratio(detail("walk_infected_ten", "steepest_rise"), detail("walk_infected_one", "steepest_rise"))
  #if above(speed-up, 1.1) and above(steeper, 1.5) [
    Half are infected #rounded(speed-up, digits: 2) times as soon, and the curve is
    #rounded(steeper, digits: 2) times as steep. In a well-mixed crowd, more first cases would only
    shift the curve. Here each of them starts a patch of its own, and a patch grows only along its
    edge, so more patches grow faster.
  ] else if clearly-above("walk_infected_ten", "walk_infected_one") [
    More walkers are infected at step #exact(si.counted_at) than in task 1.2.
  ] else [The mean at step #exact(si.counted_at) is not clearly above that of task 1.2.]
  #if above(0.97 * widest("walk_infected_one"), widest("walk_infected_ten")) [
    The runs are also more alike, as the luck of several starts evens out: their standard deviation
    is at most #rounded(widest("walk_infected_ten"), digits: 2), against
    #rounded(widest("walk_infected_one"), digits: 2).
  ]
]
