# @package _global_
name: irregular
title: MOEA/DR against four algorithms on irregular fronts
description: >-
  Table 2 and Figures 1 to 4 of Manoatl Lopez and Coello Coello. moead_r_robust is not in the paper: it is our own
  choice of MOEA/DR's settings, the same on every problem.

seeds: 30
evaluations: 60000

# All share N = 120 and the operators: SBX with p_c = 0.9, mutation with p_m = 1/n, and both indices 20.
algorithms:
  - {name: mombi2, population: 120, crossover_rate: 0.9, crossover_index: 20}
  - {name: rvea, population: 120, crossover_rate: 0.9, crossover_index: 20}
  - {name: moead_dd, population: 120, crossover_rate: 0.9, crossover_index: 20}
  - {name: nsga3, population: 120, crossover_rate: 0.9, crossover_index: 20}
  - {name: moead_r, population: 120, crossover_rate: 0.9, crossover_index: 20}
  - {name: moead_r_robust, population: 120, crossover_rate: 0.9, crossover_index: 20}

problems:
  - {name: dtlz1, hv_reference: [1, 1, 1]}
  - {name: dtlz2, hv_reference: [2, 2, 2]}
  - {name: dtlz3, hv_reference: [2, 2, 2]}
  - {name: dtlz4, hv_reference: [2, 2, 2]}
  - {name: dtlz5, hv_reference: [2, 2, 2]}
  - {name: dtlz6, hv_reference: [2, 2, 2]}
  - {name: dtlz7, hv_reference: [2, 2, 7]}
  - {name: vnt1, hv_reference: [5, 6, 5]}
  - {name: vnt2, hv_reference: [5, -15, -11]}
  - {name: vnt3, hv_reference: [9, 18, 0.5]}  # the paper prints 5 for 0.5, but its values fit 0.5
  - {name: maf1, variables: 7, hv_reference: [2, 2, 2]}
  - {name: maf2, hv_reference: [2, 2, 2]}
  - {name: maf3, hv_reference: [2, 2, 2]}
  - {name: maf4, hv_reference: [3, 5, 9]}
  - {name: maf5, hv_reference: [9, 5, 3]}
  - {name: wfg1, variables: 24, position: 2, hv_reference: [3, 5, 7]}
  - {name: wfg2, variables: 24, position: 2, hv_reference: [2, 4, 7]}
  - {name: wfg3, variables: 24, position: 2, hv_reference: [2, 3, 7]}

record:
  every: 20
  indicators: [hv]

report:
  indicators: [hv]
  baseline: moead_r
  sections: [ranking, indicators, friedman, targets, sweeps, convergence, boxes, fronts, attainment, sizes, cpu,
             logs, explorer]
  # The first four are the paper's Figures 1 to 4.
  front_problems: [maf1, maf5, dtlz6, dtlz7, dtlz1, dtlz2, dtlz3, dtlz4, dtlz5, vnt1, vnt2, vnt3, maf2, maf3, maf4,
                   wfg1, wfg2, wfg3]

published:
  source: >-
    E. Manoatl Lopez and C. A. Coello Coello's paper on MOEA/DR, Table 2. Its 0.66911 for RVEA on DTLZ1 is probably a
    misprint for 0.96911.
  hv:
    dtlz1: {mombi2: 0.96622, rvea: 0.66911, moead_dd: 0.97379, nsga3: 0.96256, moead_r: 0.97265}
    dtlz2: {mombi2: 7.36755, rvea: 7.42224, moead_dd: 7.42234, nsga3: 7.41893, moead_r: 7.42684}
    dtlz3: {mombi2: 7.38843, rvea: 7.40582, moead_dd: 7.4118, nsga3: 7.38048, moead_r: 7.26131}
    dtlz4: {mombi2: 7.3593, rvea: 7.42226, moead_dd: 7.42224, nsga3: 7.10506, moead_r: 7.10433}
    dtlz5: {mombi2: 6.00978, rvea: 5.9632, moead_dd: 6.02456, nsga3: 5.84002, moead_r: 6.10349}
    dtlz6: {mombi2: 5.79608, rvea: 5.13815, moead_dd: 5.6037, nsga3: 5.49135, moead_r: 5.84857}
    dtlz7: {mombi2: 13.37473, rvea: 13.0605, moead_dd: 12.99409, nsga3: 13.32733, moead_r: 12.37989}
    vnt1: {mombi2: 61.44939, rvea: 60.51323, moead_dd: 60.55111, nsga3: 61.19214, moead_r: 61.88114}
    vnt2: {mombi2: 7.79702, rvea: 7.7712, moead_dd: 7.80468, nsga3: 7.77446, moead_r: 7.84291}
    vnt3: {mombi2: 15.11767, rvea: 15.03082, moead_dd: 15.06016, nsga3: 15.12629, moead_r: 15.15149}
    maf1: {mombi2: 5.44926, rvea: 5.37408, moead_dd: 5.37139, nsga3: 5.4129, moead_r: 5.3986}
    maf2: {mombi2: 5.08952, rvea: 5.1583, moead_dd: 5.11373, nsga3: 5.09758, moead_r: 5.14115}
    maf3: {mombi2: 7.90637, rvea: 7.91154, moead_dd: 7.64261, nsga3: 7.89441, moead_r: 7.82731}
    maf4: {mombi2: 84.87316, rvea: 83.53436, moead_dd: 51.80943, nsga3: 83.73257, moead_r: 75.81219}
    maf5: {mombi2: 95.97704, rvea: 96.66782, moead_dd: 96.95207, nsga3: 88.72762, moead_r: 98.26977}
    wfg1: {mombi2: 50.38691, rvea: 51.68413, moead_dd: 41.77398, nsga3: 44.95726, moead_r: 43.02462}
    wfg2: {mombi2: 48.72516, rvea: 51.14414, moead_dd: 44.23925, nsga3: 48.14747, moead_r: 46.87356}
    wfg3: {mombi2: 24.28138, rvea: 22.12339, moead_dd: 21.04349, nsga3: 23.54542, moead_r: 16.85662}
  hv_variance:
    dtlz1: {mombi2: 0.000001, rvea: 0.000152, moead_dd: 0.000000, nsga3: 0.001064, moead_r: 0.000007}
    dtlz2: {mombi2: 0.000028, rvea: 0.000000, moead_dd: 0.000000, nsga3: 0.000000, moead_r: 0.000143}
    dtlz3: {mombi2: 0.000084, rvea: 0.000084, moead_dd: 0.000047, nsga3: 0.000258, moead_r: 0.000248}
    dtlz4: {mombi2: 0.036144, rvea: 0.000000, moead_dd: 0.000000, nsga3: 0.227356, moead_r: 1.093691}
    dtlz5: {mombi2: 0.000000, rvea: 0.000369, moead_dd: 0.000062, nsga3: 0.05518, moead_r: 0.000002}
    dtlz6: {mombi2: 0.00523, rvea: 0.016264, moead_dd: 0.006442, nsga3: 0.023354, moead_r: 0.003765}
    dtlz7: {mombi2: 0.000091, rvea: 1.283746, moead_dd: 0.015542, nsga3: 0.002554, moead_r: 0.181549}
    vnt1: {mombi2: 0.000533, rvea: 0.011862, moead_dd: 0.021176, nsga3: 0.011932, moead_r: 0.512056}
    vnt2: {mombi2: 0.000001, rvea: 0.000368, moead_dd: 0.000037, nsga3: 0.000935, moead_r: 0.000554}
    vnt3: {mombi2: 0.000262, rvea: 0.000422, moead_dd: 0.000114, nsga3: 0.000502, moead_r: 6.685422}
    maf1: {mombi2: 0.000019, rvea: 0.000659, moead_dd: 0.00009, nsga3: 0.000875, moead_r: 0.013358}
    maf2: {mombi2: 0.000056, rvea: 0.000058, moead_dd: 0.000003, nsga3: 0.000043, moead_r: 0.000105}
    maf3: {mombi2: 0.000043, rvea: 0.004847, moead_dd: 1.915744, nsga3: 0.00452, moead_r: 0.000558}
    maf4: {mombi2: 0.151259, rvea: 29.511151, moead_dd: 1120.296924, nsga3: 1.377427, moead_r: 4.084039}
    maf5: {mombi2: 52.294491, rvea: 53.122845, moead_dd: 0.017991, nsga3: 237.475764, moead_r: 44.804422}
    wfg1: {mombi2: 7.353216, rvea: 5.001739, moead_dd: 7.334821, nsga3: 10.36034, moead_r: 6.595565}
    wfg2: {mombi2: 12.06217, rvea: 0.045119, moead_dd: 3.146579, nsga3: 12.622738, moead_r: 1.171321}
    wfg3: {mombi2: 0.007298, rvea: 0.086504, moead_dd: 0.178677, nsga3: 0.037132, moead_r: 0.76122}
  # 1 where MOEA/DR was significantly better, -1 where it was worse. Two cells have no mark in the paper.
  hv_mark:
    dtlz1: {mombi2: 1, rvea: 1, moead_dd: 0, nsga3: 1}
    dtlz2: {mombi2: 1, rvea: 0, moead_dd: 0, nsga3: 1}
    dtlz3: {mombi2: -1, rvea: -1, moead_dd: -1, nsga3: -1}
    dtlz4: {mombi2: -1, rvea: -1, moead_dd: -1, nsga3: 0}
    dtlz5: {mombi2: 1, rvea: 1, moead_dd: 1, nsga3: 1}
    dtlz6: {mombi2: 1, rvea: 1, moead_dd: 1, nsga3: 1}
    dtlz7: {mombi2: -1, rvea: -1, moead_dd: 0, nsga3: -1}
    vnt1: {mombi2: 1, rvea: 1, moead_dd: 1, nsga3: 1}
    vnt2: {mombi2: 1, rvea: 1, nsga3: 1}
    vnt3: {mombi2: 1, rvea: 1, moead_dd: 1, nsga3: 1}
    maf1: {mombi2: -1, rvea: 1, moead_dd: 1, nsga3: -1}
    maf2: {rvea: 0, moead_dd: 1, nsga3: 1}
    maf3: {mombi2: -1, rvea: -1, moead_dd: 1, nsga3: -1}
    maf4: {mombi2: -1, rvea: -1, moead_dd: 1, nsga3: -1}
    maf5: {mombi2: 1, rvea: 1, moead_dd: 1, nsga3: 1}
    wfg1: {mombi2: -1, rvea: -1, moead_dd: 1, nsga3: 0}
    wfg2: {mombi2: -1, rvea: -1, moead_dd: 1, nsga3: -1}
    wfg3: {mombi2: -1, rvea: -1, moead_dd: -1, nsga3: -1}
