#import "/report/text/lib.typ": *

#let (inputs, versions, yaml: settings) = facts.provenance
#let kinds = (
  real: [*Real:* the published file.],
  own: [*Not the published file:* the user's own, from `data_dir`.],
  synthetic: [*Synthetic:* generated, as `data_dir` has no such file. The checksum is that of its numbers.],
  shipped: [*Real:* part of epipipe. Names and positions © Kartverket, CC BY 4.0.],
)

= Provenance <provenance>

The seed is #config.seed. With a study's name and a run's number, it decides that run's random
numbers, if the model has any.

#if inputs != () [
  #heading(level: 2, outlined: false)[Inputs]
  The data files were looked for in #if "data_dir" in config { raw(config.data_dir) } else [the folder given as `data_dir`].
  #list(..inputs.map(one => [#raw(one.name). #kinds.at(one.kind) \ #small[SHA-256 #raw(one.sha256)]]))

  #if "tfy4235" in config [
    The published matrix is from Statistics Norway's table 03321, as handed out with the exam.
  ]
  #if "hppc" in config [
    The published `Unknown_SIR_data.csv` is from the University of Copenhagen, © 2022 Troels
    Haugboelle, under the MIT licence.
  ]
]

#heading(level: 2, outlined: false)[Versions]
#versions.pairs().map(((name, version)) => [#name~#version]).join(", ").

#heading(level: 2, outlined: false)[Configuration]
Saved as a file and given to `--configfile`, this repeats the run#if inputs != () and "data_dir" not in config [, once you add the `data_dir` of your machine].

#raw(settings, block: true)
