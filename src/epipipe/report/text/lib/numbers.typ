// Numbers as text.

#import "facts.typ": above, answers, is-number

#let _exponent(x) = if x == 0 { 0 } else { calc.floor(calc.log(calc.abs(x)) + 1e-12) }
#let _raised(power) = {
  let digits = str(calc.abs(power)).clusters().map(digit => "⁰¹²³⁴⁵⁶⁷⁸⁹".clusters().at(int(digit)))
  (if power < 0 { "⁻" }) + digits.join()
}

// With so many decimals, and commas between the thousands.
#let fixed(x, decimals) = {
  if not is-number(x) { return "n/a" }
  let digits = str(int(calc.round(calc.abs(x) * calc.pow(10.0, decimals))))
  let sign = if x < 0 and digits != "0" { "−" }
  digits = "0" * calc.max(0, decimals + 1 - digits.len()) + digits
  let point = digits.len() - decimals
  let thousands = digits.slice(0, point).clusters().rev().chunks(3).map(group => group.rev().join())
  sign + thousands.rev().join(",") + if decimals > 0 { "." + digits.slice(point) }
}

// With so many significant digits, but never fewer than those before the point.
#let rounded(x, digits: 3) = {
  if not is-number(x) { return "n/a" }
  if calc.abs(x) < 1e-300 { return "0" }
  let power = _exponent(x)
  if power < -4 or power > 9 {
    let leading = rounded(x / calc.pow(10.0, power), digits: digits)
    if leading.trim("−") == "10" { (leading, power) = (leading.slice(0, -1), power + 1) }
    return (if leading != "1" { leading + "\u{a0}×\u{a0}" }) + "10" + _raised(power)
  }
  let text = fixed(x, calc.max(0, digits - 1 - power))
  if "." in text { text.trim("0", at: end).trim(".", at: end) } else { text }
}

#let exact(x) = rounded(x, digits: 8) // a setting, or a count
#let whole(x) = fixed(x, 0)
#let percent(x, digits: 3) = rounded(100 * x, digits: digits) + "\u{a0}%"
#let counted(x, noun) = rounded(x) + " " + noun + if rounded(x) != "1" { "s" }

// An answer to three significant digits. ± always gives the half-width of a 95 % confidence
// interval, and a lopsided one is written out. An interval too narrow to show in those digits is
// left out, as is a bound on a numerical error.
#let _with-interval(key, scale, unit, digits) = {
  let (value, low, high, interval) = answers.at(key)
  if value == none { return "none" }
  let alone(x) = rounded(scale * x, digits: digits) + unit
  if interval != "confidence" or low == high { return alone(value) }
  if high == none { return alone(value) + " (at least " + alone(low) + ")" }
  if low == none { return alone(value) + " (at most " + alone(high) + ")" }
  let (value, low, high) = (value, low, high).map(x => scale * x)
  let margin = calc.max(value - low, high - value)
  let decimals = calc.min(digits - 1 - _exponent(calc.max(calc.abs(value), margin)), 1 - _exponent(margin))
  if (value, low, high).all(x => calc.fract(x) == 0) { decimals = 0 }
  let shown(x) = if decimals > 7 { rounded(x, digits: 2) } else { fixed(x, calc.max(0, decimals)) }
  if shown(margin).trim(regex("[0.]")) == "" { return shown(value) + unit }
  if calc.abs(low + high - 2 * value) <= 0.3 * margin {
    return shown(value) + "\u{a0}±\u{a0}" + shown(margin) + unit
  }
  shown(value) + unit + " (95\u{a0}% CI " + shown(low) + " to " + shown(high) + unit + ")"
}
#let estimate(key, digits: 3) = _with-interval(key, 1, "", digits)
#let estimate-percent(key, digits: 3) = _with-interval(key, 100, "\u{a0}%", digits)

// The word for how x compares with y, which is `same` if they are within a share of each other.
#let compared(x, y, more, less, same, within: 0.03) = {
  let margin = within * calc.abs(y)
  if above(x, y + margin) { more } else if above(y - margin, x) { less } else { same }
}
