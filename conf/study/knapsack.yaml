# @package _global_
name: knapsack
title: MOEA/D against MOGLS on the knapsack problem
description: >-
  Section IV of Zhang and Li's report of 2006: its Tables II to IV (set coverage, IGD, CPU time) and Figures 1 to 5.

seeds: 20

algorithms:
  - name: moead
    neighbours: 10
    external: true
    mutation_rate: 0.01
    sweep: {scalariser: [weighted_sum, tchebycheff]}
  - name: mogls
    elite: 20
    mutation_rate: 0.01
    sweep: {scalariser: [weighted_sum, tchebycheff]}

# Table I: N for MOEA/D, S for MOGLS, and 500 S repairs. For 750 items in two knapsacks the table has S = 200, but the
# text says that S equals N.
problems:
  - {name: knapsack_250_2, evaluations: 75000, algorithms: {moead: {population: 150}, mogls: {population: 150}}}
  - {name: knapsack_500_2, evaluations: 100000, algorithms: {moead: {population: 200}, mogls: {population: 200}}}
  - {name: knapsack_750_2, evaluations: 125000, algorithms: {moead: {population: 250}, mogls: {population: 250}}}
  - {name: knapsack_250_3, evaluations: 100000, algorithms: {moead: {population: 351}, mogls: {population: 200}}}
  - {name: knapsack_500_3, evaluations: 125000, algorithms: {moead: {population: 351}, mogls: {population: 250}}}
  - {name: knapsack_750_3, evaluations: 150000, algorithms: {moead: {population: 351}, mogls: {population: 300}}}
  - {name: knapsack_250_4, evaluations: 125000, algorithms: {moead: {population: 455}, mogls: {population: 250}}}
  - {name: knapsack_500_4, evaluations: 150000, algorithms: {moead: {population: 455}, mogls: {population: 300}}}
  - {name: knapsack_750_4, evaluations: 175000, algorithms: {moead: {population: 455}, mogls: {population: 350}}}

# The sets reach tens of thousands of points.
record:
  every: 10
  indicators: [igd]

report:
  indicators: [igd, igd_plus, hv]
  sections: [knapsack, indicators, friedman, targets, convergence, boxes, fronts, attainment, sizes, logs, explorer]
  front: best

published:
  source: >-
    Q. Zhang and H. Li, A multi-objective evolutionary algorithm based on decomposition, Technical Report CSM-450,
    University of Essex, 2006, Tables II to IV.
  igd:
    knapsack_250_2:
      moead(scalariser=weighted_sum): 36.9
      mogls(scalariser=weighted_sum): 37.9
      moead(scalariser=tchebycheff): 53.8
      mogls(scalariser=tchebycheff): 95.5
    knapsack_500_2:
      moead(scalariser=weighted_sum): 78.7
      mogls(scalariser=weighted_sum): 98.4
      moead(scalariser=tchebycheff): 184.2
      mogls(scalariser=tchebycheff): 330.6
    knapsack_750_2:
      moead(scalariser=weighted_sum): 165.5
      mogls(scalariser=weighted_sum): 275.2
      moead(scalariser=tchebycheff): 437.8
      mogls(scalariser=tchebycheff): 770.1
    knapsack_250_3:
      moead(scalariser=weighted_sum): 97.5
      mogls(scalariser=weighted_sum): 141.2
      moead(scalariser=tchebycheff): 158.5
      mogls(scalariser=tchebycheff): 216.0
    knapsack_500_3:
      moead(scalariser=weighted_sum): 271.2
      mogls(scalariser=weighted_sum): 420.7
      moead(scalariser=tchebycheff): 488.5
      mogls(scalariser=tchebycheff): 705.9
    knapsack_750_3:
      moead(scalariser=weighted_sum): 446.9
      mogls(scalariser=weighted_sum): 775.9
      moead(scalariser=tchebycheff): 963.6
      mogls(scalariser=tchebycheff): 1380.8
    knapsack_250_4:
      moead(scalariser=weighted_sum): 176.4
      mogls(scalariser=weighted_sum): 265.8
      moead(scalariser=tchebycheff): 253.5
      mogls(scalariser=tchebycheff): 301.5
    knapsack_500_4:
      moead(scalariser=weighted_sum): 433.8
      mogls(scalariser=weighted_sum): 724.9
      moead(scalariser=tchebycheff): 765.2
      mogls(scalariser=tchebycheff): 969.0
    knapsack_750_4:
      moead(scalariser=weighted_sum): 761.0
      mogls(scalariser=weighted_sum): 1242.6
      moead(scalariser=tchebycheff): 1547.3
      mogls(scalariser=tchebycheff): 2002.1
  # Per cent of the inner algorithm's set that the outer one's dominates.
  coverage:
    knapsack_250_2:
      moead(scalariser=weighted_sum): {mogls(scalariser=weighted_sum): 45.6}
      mogls(scalariser=weighted_sum): {moead(scalariser=weighted_sum): 40.3}
      moead(scalariser=tchebycheff): {mogls(scalariser=tchebycheff): 93.4}
      mogls(scalariser=tchebycheff): {moead(scalariser=tchebycheff): 3.9}
    knapsack_500_2:
      moead(scalariser=weighted_sum): {mogls(scalariser=weighted_sum): 56.8}
      mogls(scalariser=weighted_sum): {moead(scalariser=weighted_sum): 28.6}
      moead(scalariser=tchebycheff): {mogls(scalariser=tchebycheff): 96.1}
      mogls(scalariser=tchebycheff): {moead(scalariser=tchebycheff): 3.0}
    knapsack_750_2:
      moead(scalariser=weighted_sum): {mogls(scalariser=weighted_sum): 74.0}
      mogls(scalariser=weighted_sum): {moead(scalariser=weighted_sum): 15.6}
      moead(scalariser=tchebycheff): {mogls(scalariser=tchebycheff): 97.1}
      mogls(scalariser=tchebycheff): {moead(scalariser=tchebycheff): 2.6}
    knapsack_250_3:
      moead(scalariser=weighted_sum): {mogls(scalariser=weighted_sum): 45.2}
      mogls(scalariser=weighted_sum): {moead(scalariser=weighted_sum): 21.7}
      moead(scalariser=tchebycheff): {mogls(scalariser=tchebycheff): 78.2}
      mogls(scalariser=tchebycheff): {moead(scalariser=tchebycheff): 8.2}
    knapsack_500_3:
      moead(scalariser=weighted_sum): {mogls(scalariser=weighted_sum): 61.0}
      mogls(scalariser=weighted_sum): {moead(scalariser=weighted_sum): 10.4}
      moead(scalariser=tchebycheff): {mogls(scalariser=tchebycheff): 92.8}
      mogls(scalariser=tchebycheff): {moead(scalariser=tchebycheff): 1.9}
    knapsack_750_3:
      moead(scalariser=weighted_sum): {mogls(scalariser=weighted_sum): 78.1}
      mogls(scalariser=weighted_sum): {moead(scalariser=weighted_sum): 4.3}
      moead(scalariser=tchebycheff): {mogls(scalariser=tchebycheff): 98.0}
      mogls(scalariser=tchebycheff): {moead(scalariser=tchebycheff): 0.4}
    knapsack_250_4:
      moead(scalariser=weighted_sum): {mogls(scalariser=weighted_sum): 19.3}
      mogls(scalariser=weighted_sum): {moead(scalariser=weighted_sum): 26.2}
      moead(scalariser=tchebycheff): {mogls(scalariser=tchebycheff): 28.8}
      mogls(scalariser=tchebycheff): {moead(scalariser=tchebycheff): 26.5}
    knapsack_500_4:
      moead(scalariser=weighted_sum): {mogls(scalariser=weighted_sum): 26.1}
      mogls(scalariser=weighted_sum): {moead(scalariser=weighted_sum): 16.5}
      moead(scalariser=tchebycheff): {mogls(scalariser=tchebycheff): 36.8}
      mogls(scalariser=tchebycheff): {moead(scalariser=tchebycheff): 14.1}
    knapsack_750_4:
      moead(scalariser=weighted_sum): {mogls(scalariser=weighted_sum): 41.1}
      mogls(scalariser=weighted_sum): {moead(scalariser=weighted_sum): 8.7}
      moead(scalariser=tchebycheff): {mogls(scalariser=tchebycheff): 57.6}
      mogls(scalariser=tchebycheff): {moead(scalariser=tchebycheff): 5.4}
  cpu_seconds:
    knapsack_250_2:
      moead(scalariser=weighted_sum): 3.60
      mogls(scalariser=weighted_sum): 28.05
      moead(scalariser=tchebycheff): 3.90
      mogls(scalariser=tchebycheff): 23.40
    knapsack_500_2:
      moead(scalariser=weighted_sum): 9.30
      mogls(scalariser=weighted_sum): 73.20
      moead(scalariser=tchebycheff): 10.00
      mogls(scalariser=tchebycheff): 68.10
    knapsack_750_2:
      moead(scalariser=weighted_sum): 17.70
      mogls(scalariser=weighted_sum): 132.90
      moead(scalariser=tchebycheff): 19.45
      mogls(scalariser=tchebycheff): 128.30
    knapsack_250_3:
      moead(scalariser=weighted_sum): 6.45
      mogls(scalariser=weighted_sum): 76.45
      moead(scalariser=tchebycheff): 6.75
      mogls(scalariser=tchebycheff): 78.00
    knapsack_500_3:
      moead(scalariser=weighted_sum): 15.05
      mogls(scalariser=weighted_sum): 136.15
      moead(scalariser=tchebycheff): 16.75
      mogls(scalariser=tchebycheff): 145.65
    knapsack_750_3:
      moead(scalariser=weighted_sum): 26.40
      mogls(scalariser=weighted_sum): 202.80
      moead(scalariser=tchebycheff): 30.40
      mogls(scalariser=tchebycheff): 217.95
    knapsack_250_4:
      moead(scalariser=weighted_sum): 18.85
      mogls(scalariser=weighted_sum): 183.85
      moead(scalariser=tchebycheff): 16.60
      mogls(scalariser=tchebycheff): 185.50
    knapsack_500_4:
      moead(scalariser=weighted_sum): 43.00
      mogls(scalariser=weighted_sum): 288.95
      moead(scalariser=tchebycheff): 40.25
      mogls(scalariser=tchebycheff): 290.70
    knapsack_750_4:
      moead(scalariser=weighted_sum): 68.30
      mogls(scalariser=weighted_sum): 396.90
      moead(scalariser=tchebycheff): 70.30
      mogls(scalariser=tchebycheff): 418.55
