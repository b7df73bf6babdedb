// In the HTML report, map.js puts a map with a day slider in place of the picture norway_map.

#import "/report/text/lib.typ": *
#import "setting.typ": exam

#context if target() == "html" {
  let settings = (
    data-days: str(exam.days),
    data-threshold: str(exam.norway.infected_above),
    data-synthetic: repr(answers.norway_peak_towns.stand_in),
  )
  html.elem("style", read("map.css"))
  html.elem("script", attrs: settings, read("map.js"))
}
