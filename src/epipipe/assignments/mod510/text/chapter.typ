= MOD510: project 4, random walkers <mod510>
#include "si.typ"
#include "ode.typ"
#include "scenarios.typ"
