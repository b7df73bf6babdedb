// The whole report. No result is typed into these files: lib/facts.typ has those of the run, and a
// sentence that holds only for some results stands inside an `if`.

#import "lib/facts.typ": facts
#import "lib/page.typ": report
#show: report

#title()
#include "findings.typ"
#include "reading.typ"
#outline(depth: 2)

= TFY4235: the exam of 2021 <tfy4235>
#include "tfy4235/deterministic.typ"
#include "tfy4235/stochastic.typ"
#include "tfy4235/seiiar.typ"
#include "tfy4235/commuters.typ"
#include "tfy4235/norway.typ"

= HPPC: assignment 1 and its worked report <hppc>
#include "hppc/euler.typ"
#include "hppc/fits.typ"
#include "hppc/questions.typ"

= Practical 6: Euler's method and the SIS model <practical6>
#include "practical6.typ"

= MOD510: project 4, random walkers <mod510>
#include "mod510/si.typ"
#include "mod510/ode.typ"
#include "mod510/scenarios.typ"

#include "errata.typ"
#include "scorecard.typ"
#include "provenance.typ"

#context {
  let placed = query(<placed>).map(mark => mark.value)
  let missing = facts.figures.keys().filter(id => id not in placed)
  assert(missing == (), message: "no section has a #drawing of " + missing.join(", ", default: ""))
}
