# @package _global_
name: zdt
title: MOEA/D against NSGA-II on the ZDT problems
description: >-
  Section V of Zhang and Li's report of 2006: its Tables V to VII (set coverage, IGD, CPU time) and Figures 6 to 8.

seeds: 20
evaluations: 25000

# Both use SBX and polynomial mutation with p_c = 1, p_m = 1/n and indices of 20, which are the defaults.
algorithms:
  - {name: moead, population: 100, neighbours: 20, scalariser: tchebycheff}
  - {name: nsga2, population: 100}
problems: [zdt1, zdt2, zdt3, zdt4, zdt6]

record:
  indicators: [igd, igd_plus, hv, offset]

report:
  indicators: [igd, igd_plus, hv]
  front: best

published:
  source: >-
    Q. Zhang and H. Li, A multi-objective evolutionary algorithm based on decomposition, Technical Report CSM-450,
    University of Essex, 2006, Tables V to VII.
  igd:
    zdt1: {moead: 0.0057, nsga2: 0.0050}
    zdt2: {moead: 0.0071, nsga2: 0.0049}
    zdt3: {moead: 0.0233, nsga2: 0.0084}
    zdt4: {moead: 0.0080, nsga2: 0.0239}
    zdt6: {moead: 0.0067, nsga2: 0.0238}
  # Per cent of the inner algorithm's set that the outer one's dominates.
  coverage:
    zdt1: {moead: {nsga2: 12.7}, nsga2: {moead: 3.8}}
    zdt2: {moead: {nsga2: 16.1}, nsga2: {moead: 3.4}}
    zdt3: {moead: {nsga2: 12.5}, nsga2: {moead: 4.6}}
    zdt4: {moead: {nsga2: 16.0}, nsga2: {moead: 17.8}}
    zdt6: {moead: {nsga2: 97.7}, nsga2: {moead: 0.3}}
  cpu_seconds:
    zdt1: {moead: 0.45, nsga2: 1.25}
    zdt2: {moead: 0.45, nsga2: 1.25}
    zdt3: {moead: 0.45, nsga2: 1.20}
    zdt4: {moead: 0.25, nsga2: 1.15}
    zdt6: {moead: 0.20, nsga2: 1.05}
