= TFY4235: the exam of 2021 <tfy4235>
#include "deterministic.typ"
#include "stochastic.typ"
#include "seiiar.typ"
#include "commuters.typ"
#include "norway.typ"
