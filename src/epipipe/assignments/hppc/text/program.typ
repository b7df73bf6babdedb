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
    "# Task 1: six limits, each with the computed and the exact value",
    "./sir limits " + problem + " " + typed(hppc.dt),
    "# Task 2: the columns t, S, I, R",
    "./sir run " + problem + " " + typed(hppc.dt) + " > sir.txt",
    "# Task 3: the largest difference in double and in float, and the difference over time",
    "./sir converge " + problem + " \\\n    " + typed(..dts),
    "./sir diff " + problem + " " + typed(dts.first()) + " > diff.txt",
    "# The plots of tasks 2 and 3",
    "python plot.py sir.txt",
    "python plot.py diff.txt",
  ).join("\n"),
  lang: "sh",
  block: true,
)

#code("hppc/solution/sir.cpp")
#code("hppc/solution/Makefile")
#code("hppc/solution/plot.py")

The notebook `hppc.ipynb` solves and plots all four tasks without a C++ compiler. It uses this Python
version of the solver, which the package Numba compiles to make it fast enough for task 3.

#code("hppc/solution/sir.py", "integrate_system")
