# @package _global_
name: symmetry
title: Do even neighbourhoods bias MOEA/D?
description: >-
  Michalak's experiment of 2014 on a problem that favours neither objective: MOEA/D with its weights in standard and
  in reversed order, for even and odd T.

seeds: 100
evaluations: 25100  # the initial population and 250 generations

# The reversed arms draw from another stream, so that the two runs of a pair are independent.
algorithms:
  - &standard
    name: moead
    label: standard
    population: 100
    external: true
    initial: mirrored
    sweep:
      neighbours: [2, 3, 4, 5, 10, 11, 20, 21]
      order: [index, shuffled]
  - {<<: *standard, label: reversed, weight_order: reversed, stream: 1}
  # The cure. An odd T has no ties to break.
  - &cured
    <<: *standard
    label: cured_standard
    order: shuffled
    sweep:
      neighbours: [2, 4, 10, 20]
      ties: [random, all]
  - {<<: *cured, label: cured_reversed, weight_order: reversed, stream: 1}
problems: [two_points]

record:
  front_variables: false
  indicators: [offset]

report:
  indicators: [offset]
  sections: [symmetry, logs, explorer]
