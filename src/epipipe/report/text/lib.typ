// All that a section needs.

#import "lib/facts.typ": *
#import "lib/numbers.typ": *
#import "lib/blocks.typ": *
#import "lib/code.typ": code
