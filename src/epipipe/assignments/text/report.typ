// The report on the assignments in the facts: all four, or one.
// No result is typed into these files: lib/facts.typ has those of the run, and a
// sentence that holds only for some results stands inside an `if`.

#import "/report/text/lib/facts.typ": facts
#import "/report/text/lib/page.typ": report

#let is-single = facts.assignments.len() == 1
#let name = if is-single [#facts.assignments.first().title: a model solution] else [Four assignments on epidemic modelling]
#show: report.with(name: name)

#let part(assignment, file) = include "../" + assignment.name + "/text/" + file

#title()
#include "opening.typ"

#heading(level: 2, outlined: false)[Main findings]
#for assignment in facts.assignments { part(assignment, "findings.typ") }

#include "reading.typ"
#context if not is-single and target() != "html" { pagebreak(weak: true) }
#outline(depth: 2)

#for assignment in facts.assignments { part(assignment, "chapter.typ") }

= Where the #if is-single [assignment is] else [assignments are] wrong or silent <errata>
#for assignment in facts.assignments {
  if not is-single { heading(level: 2, outlined: false, assignment.title) }
  part(assignment, "errata.typ")
}

#include "scorecard.typ"
#include "provenance.typ"

#context {
  let placed = query(<placed>).map(mark => mark.value)
  let missing = facts.figures.keys().filter(id => id not in placed)
  assert(missing == (), message: "no section has a #drawing of " + missing.join(", ", default: ""))
}
