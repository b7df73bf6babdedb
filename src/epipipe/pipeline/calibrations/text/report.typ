// The report of one calibration. A built-in study adds a chapter of its own.

#import "/report/text/lib.typ": *
#import "/report/text/lib/page.typ": report
#import "sections.typ"
#show: report.with(name: [Calibration: #facts.name])

#title()

#sections.opening
#if "chapter" in facts { include "/" + facts.chapter }
#sections.estimates
#sections.fit
#sections.forecast
#sections.scores
#sections.outputs
#sections.chains
#sections.what-was-run
