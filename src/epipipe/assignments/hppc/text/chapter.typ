= HPPC: assignment 1 and its worked report <hppc>
#include "solver.typ"
#include "euler.typ"
#include "convergence.typ"
#include "fits.typ"
#include "questions.typ"
#include "program.typ"
