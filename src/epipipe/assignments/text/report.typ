// The whole report. No result is typed into these files: lib/facts.typ has those of the run, and a
// sentence that holds only for some results stands inside an `if`.

#import "/report/text/lib/facts.typ": facts
#import "/report/text/lib/page.typ": report
#show: report

#title()
#include "findings.typ"
#include "reading.typ"
#outline(depth: 2)

#include "../tfy4235/text/chapter.typ"
#include "../hppc/text/chapter.typ"
#include "../practical6/text/chapter.typ"
#include "../mod510/text/chapter.typ"

#include "errata.typ"
#include "scorecard.typ"
#include "provenance.typ"

#context {
  let placed = query(<placed>).map(mark => mark.value)
  let missing = facts.figures.keys().filter(id => id not in placed)
  assert(missing == (), message: "no section has a #drawing of " + missing.join(", ", default: ""))
}
