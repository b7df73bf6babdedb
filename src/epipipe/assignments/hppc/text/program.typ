#import "/report/text/lib.typ": *
#import "setting.typ": *

== The program for tasks 1 to 3 <hppc-code>

#let typed(..numbers) = numbers.pos().map(number => str(number)).join(" ")
#let problem = typed(population, infected, contact, recovery, hppc.days)
#let dts = hppc.convergence_dts.dedup().sorted().rev()

These commands build the program and run it with the parameters of this report. Its arguments are the
task, $N$, $I(0)$, $beta$, $gamma$, the number of days, and one or more time steps.

#raw(
  (
    "make sir",
    "# Task 1: each limit, with the computed and the exact value",
    "./sir limits " + problem + " " + typed(hppc.dt),
    "# Task 2: the columns t, S, I, R",
    "./sir run " + problem + " " + typed(hppc.dt) + " > sir.txt",
    "# Task 3: the largest difference in double and in float, and the difference over time",
    "./sir converge " + problem + " \\\n    " + typed(..dts),
    "./sir diff " + problem + " " + typed(dts.first()) + " > diff.txt",
  ).join("\n"),
  lang: "sh",
  block: true,
)

#code("hppc/solution/sir.cpp")
#code("hppc/solution/Makefile")

The notebook `hppc.ipynb` solves and plots all four tasks without a C++ compiler. It uses this Python
version of the solver, which Numba compiles for the shortest steps of task 3.

#code("hppc/solution/sir.py", "integrate_system")
