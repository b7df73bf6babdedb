// The run's settings and answers. What does not exist is NaN here, so sums with it do not fail.

#let facts = json("/facts.json")
#let config = facts.config
#let answers = facts.at("answers", default: (:))

#let _or-nan(number) = if number == none { float.nan } else { number }
#let value(key) = _or-nan(answers.at(key).value)
#let reference(key) = _or-nan(answers.at(key).reference)
#let detail(key, name) = _or-nan(answers.at(key).details.at(name, default: none))
#let exists(key) = answers.at(key).value != none

// Typst refuses to compare NaN and to divide by zero.
#let is-number(x) = not float.is-nan(x)
#let above(x, y) = is-number(x) and is-number(y) and x > y
#let ratio(x, y) = if y == 0 { float.nan } else { x / y }
#let near(x, y, share) = above(share * calc.abs(y), calc.abs(x - y))

// Whether the interval of one answer lies wholly above that of another.
#let clearly-above(first, second) = {
  above(_or-nan(answers.at(first).low), _or-nan(answers.at(second).high))
}
#let keys-like(pattern) = answers.keys().filter(key => key.match(regex("^" + pattern + "$")) != none)
#let failed = answers.keys().filter(key => answers.at(key).ok == false)
