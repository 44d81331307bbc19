# @package _global_
name: preference
title: Preferences by NUMS against g-, r- and R-NSGA-II
description: >-
  Section IV of Li, Chen, Min and Yao, 2018: three algorithms whose weights NUMS draws towards an aspiration, against
  three preference-based variations of NSGA-II. The budgets and the WFG aspirations are ours.

seeds: 31

algorithms:
  # An ideal point of 0 and a nadir of 1 map the objectives as they are, as the paper does.
  - &stm {name: moead_stm, crossover: sbx, allocation: all, crossover_index: 10, extent: 0.2, ideal: 0, nadir: 1}
  - &moead {name: moead, scalariser: tchebycheff_dividing, locality: 0.9, replacements: 2, crossover_index: 10,
            extent: 0.2, ideal: 0, nadir: 1}
  - &nsga3 {name: nsga3, crossover_index: 10, extent: 0.2, ideal: 0, nadir: 1}
  - {name: g_nsga2, crossover_index: 10}
  - {name: r_nsga2, crossover_index: 10}
  - {name: rp_nsga2, crossover_index: 10}
  # Only for the table of CPU times.
  - {<<: *stm, label: moead_stm_without_nums, nums: false}
  - {<<: *moead, label: moead_without_nums, nums: false}
  - {<<: *nsga3, label: nsga3_without_nums, nums: false}

# The initial population, and 1,000 generations; 300 for DTLZ2, DTLZ4 and WFG with up to three objectives.
problems:
  - {name: dtlz1, objectives: 3, label: dtlz1_m3_unattainable, evaluations: 92092,
     aspiration: [0.05, 0.05, 0.2],
     algorithms: &dtlz3 {"*": {population: 92, pivot_weight: true, pivot: projection}}}
  - {name: dtlz1, objectives: 3, label: dtlz1_m3_attainable, evaluations: 92092,
     aspiration: [0.3, 0.3, 0.2], algorithms: *dtlz3}
  - {name: dtlz1, objectives: 5, label: dtlz1_m5_unattainable, evaluations: 210210,
     aspiration: [0.05, 0.05, 0.1, 0.08, 0.03],
     algorithms: &dtlz5 {"*": {population: 210, pivot: projection}}}
  - {name: dtlz1, objectives: 5, label: dtlz1_m5_attainable, evaluations: 210210,
     aspiration: [0.2, 0.1, 0.1, 0.3, 0.4],
     algorithms: *dtlz5}
  - {name: dtlz1, objectives: 8, label: dtlz1_m8_unattainable, evaluations: 360360,
     aspiration: [0.01, 0.02, 0.07, 0.02, 0.06, 0.2, 0.1, 0.01],
     algorithms: &dtlz8 {"*": {population: 360, divisions: [3, 3, 3], pivot: projection}}}
  - {name: dtlz1, objectives: 8, label: dtlz1_m8_attainable, evaluations: 360360,
     aspiration: [0.1, 0.2, 0.1, 0.4, 0.4, 0.1, 0.3, 0.1],
     algorithms: *dtlz8}
  - {name: dtlz1, objectives: 10, label: dtlz1_m10_unattainable, evaluations: 660660,
     aspiration: [0.02, 0.01, 0.06, 0.04, 0.04, 0.01, 0.02, 0.03, 0.05, 0.08],
     algorithms: &dtlz10 {"*": {population: 660, divisions: [3, 3, 3], pivot: projection}}}
  - {name: dtlz1, objectives: 10, label: dtlz1_m10_attainable, evaluations: 660660,
     aspiration: [0.05, 0.1, 0.1, 0.05, 0.1, 0.2, 0.08, 0.03, 0.3, 0.1],
     algorithms: *dtlz10}
  - {name: dtlz2, objectives: 3, label: dtlz2_m3_unattainable, evaluations: 27692,
     aspiration: [0.2, 0.5, 0.6], algorithms: *dtlz3}
  - {name: dtlz2, objectives: 3, label: dtlz2_m3_attainable, evaluations: 27692,
     aspiration: [0.7, 0.8, 0.5], algorithms: *dtlz3}
  - {name: dtlz2, objectives: 5, label: dtlz2_m5_unattainable, evaluations: 210210,
     aspiration: [0.3, 0.1, 0.4, 0.2, 0.3],
     algorithms: *dtlz5}
  - {name: dtlz2, objectives: 5, label: dtlz2_m5_attainable, evaluations: 210210,
     aspiration: [0.7, 0.6, 0.3, 0.8, 0.5],
     algorithms: *dtlz5}
  - {name: dtlz2, objectives: 8, label: dtlz2_m8_unattainable, evaluations: 360360,
     aspiration: [0.3, 0.1, 0.4, 0.25, 0.1, 0.15, 0.4, 0.25],
     algorithms: *dtlz8}
  - {name: dtlz2, objectives: 8, label: dtlz2_m8_attainable, evaluations: 360360,
     aspiration: [0.6, 0.5, 0.75, 0.2, 0.3, 0.55, 0.7, 0.6],
     algorithms: *dtlz8}
  - {name: dtlz2, objectives: 10, label: dtlz2_m10_unattainable, evaluations: 660660,
     aspiration: [0.1, 0.1, 0.3, 0.4, 0.2, 0.5, 0.25, 0.15, 0.1, 0.4],
     algorithms: *dtlz10}
  - {name: dtlz2, objectives: 10, label: dtlz2_m10_attainable, evaluations: 660660,
     aspiration: [0.3, 0.3, 0.3, 0.1, 0.3, 0.55, 0.35, 0.35, 0.25, 0.45],
     algorithms: *dtlz10}
  - {name: dtlz3, objectives: 3, label: dtlz3_m3_unattainable, evaluations: 92092,
     aspiration: [0.2, 0.5, 0.6], algorithms: *dtlz3}
  - {name: dtlz3, objectives: 3, label: dtlz3_m3_attainable, evaluations: 92092,
     aspiration: [0.7, 0.8, 0.5], algorithms: *dtlz3}
  - {name: dtlz3, objectives: 5, label: dtlz3_m5_unattainable, evaluations: 210210,
     aspiration: [0.3, 0.1, 0.4, 0.2, 0.3],
     algorithms: *dtlz5}
  - {name: dtlz3, objectives: 5, label: dtlz3_m5_attainable, evaluations: 210210,
     aspiration: [0.7, 0.6, 0.3, 0.8, 0.5],
     algorithms: *dtlz5}
  - {name: dtlz3, objectives: 8, label: dtlz3_m8_unattainable, evaluations: 360360,
     aspiration: [0.3, 0.1, 0.4, 0.25, 0.1, 0.15, 0.4, 0.25],
     algorithms: *dtlz8}
  - {name: dtlz3, objectives: 8, label: dtlz3_m8_attainable, evaluations: 360360,
     aspiration: [0.6, 0.5, 0.75, 0.2, 0.3, 0.55, 0.7, 0.6],
     algorithms: *dtlz8}
  - {name: dtlz3, objectives: 10, label: dtlz3_m10_unattainable, evaluations: 660660,
     aspiration: [0.1, 0.1, 0.3, 0.4, 0.2, 0.5, 0.25, 0.15, 0.1, 0.4],
     algorithms: *dtlz10}
  - {name: dtlz3, objectives: 10, label: dtlz3_m10_attainable, evaluations: 660660,
     aspiration: [0.3, 0.3, 0.3, 0.1, 0.3, 0.55, 0.35, 0.35, 0.25, 0.45],
     algorithms: *dtlz10}
  - {name: dtlz4, objectives: 3, label: dtlz4_m3_unattainable, evaluations: 27692,
     aspiration: [0.2, 0.5, 0.6], algorithms: *dtlz3}
  - {name: dtlz4, objectives: 3, label: dtlz4_m3_attainable, evaluations: 27692,
     aspiration: [0.7, 0.8, 0.5], algorithms: *dtlz3}
  - {name: dtlz4, objectives: 5, label: dtlz4_m5_unattainable, evaluations: 210210,
     aspiration: [0.3, 0.1, 0.4, 0.2, 0.3],
     algorithms: *dtlz5}
  - {name: dtlz4, objectives: 5, label: dtlz4_m5_attainable, evaluations: 210210,
     aspiration: [0.7, 0.6, 0.3, 0.8, 0.5],
     algorithms: *dtlz5}
  - {name: dtlz4, objectives: 8, label: dtlz4_m8_unattainable, evaluations: 360360,
     aspiration: [0.3, 0.1, 0.4, 0.25, 0.1, 0.15, 0.4, 0.25],
     algorithms: *dtlz8}
  - {name: dtlz4, objectives: 8, label: dtlz4_m8_attainable, evaluations: 360360,
     aspiration: [0.6, 0.5, 0.75, 0.2, 0.3, 0.55, 0.7, 0.6],
     algorithms: *dtlz8}
  - {name: dtlz4, objectives: 10, label: dtlz4_m10_unattainable, evaluations: 660660,
     aspiration: [0.1, 0.1, 0.3, 0.4, 0.2, 0.5, 0.25, 0.15, 0.1, 0.4],
     algorithms: *dtlz10}
  - {name: dtlz4, objectives: 10, label: dtlz4_m10_attainable, evaluations: 660660,
     aspiration: [0.3, 0.3, 0.3, 0.1, 0.3, 0.55, 0.35, 0.35, 0.25, 0.45],
     algorithms: *dtlz10}
  # 0.8 and 1.2 times the point of the reference front that is nearest in angle to (2, 4, ..., 2m).
  - {name: wfg41, objectives: 2, label: wfg41_m2_unattainable, evaluations: 30100,
     aspiration: [1.13, 2.26],
     algorithms: &wfg2 {"*": {population: 100}}}
  - {name: wfg41, objectives: 2, label: wfg41_m2_attainable, evaluations: 30100,
     aspiration: [1.7, 3.4], algorithms: *wfg2}
  - {name: wfg41, objectives: 3, label: wfg41_m3_unattainable, evaluations: 27692,
     aspiration: [0.93, 1.87, 2.71],
     algorithms: &wfg3 {"*": {population: 92, pivot_weight: true}}}
  - {name: wfg41, objectives: 3, label: wfg41_m3_attainable, evaluations: 27692,
     aspiration: [1.4, 2.81, 4.07], algorithms: *wfg3}
  - {name: wfg41, objectives: 5, label: wfg41_m5_unattainable, evaluations: 210210,
     aspiration: [0.68, 1.54, 2.17, 2.54, 3.8],
     algorithms: &wfg5 {"*": {population: 210}}}
  - {name: wfg41, objectives: 5, label: wfg41_m5_attainable, evaluations: 210210,
     aspiration: [1.02, 2.31, 3.26, 3.81, 5.69],
     algorithms: *wfg5}
  - {name: wfg41, objectives: 8, label: wfg41_m8_unattainable, evaluations: 360360,
     aspiration: [0.605, 0.969, 1.46, 2.58, 1.84, 3.93, 3.46, 5.63],
     algorithms: &wfg8 {"*": {population: 360, divisions: [3, 3, 3]}}}
  - {name: wfg41, objectives: 8, label: wfg41_m8_attainable, evaluations: 360360,
     aspiration: [0.908, 1.45, 2.19, 3.87, 2.76, 5.89, 5.18, 8.45],
     algorithms: *wfg8}
  - {name: wfg41, objectives: 10, label: wfg41_m10_unattainable, evaluations: 660660,
     aspiration: [0.708, 0.955, 1.85, 1.27, 2.54, 3.18, 2.74, 2.44, 6.06, 3.31],
     algorithms: &wfg10 {"*": {population: 660, divisions: [3, 3, 3]}}}
  - {name: wfg41, objectives: 10, label: wfg41_m10_attainable, evaluations: 660660,
     aspiration: [1.06, 1.43, 2.78, 1.9, 3.81, 4.78, 4.1, 3.67, 9.1, 4.97],
     algorithms: *wfg10}
  - {name: wfg42, objectives: 2, label: wfg42_m2_unattainable, evaluations: 30100,
     aspiration: [0.468, 0.939], algorithms: *wfg2}
  - {name: wfg42, objectives: 2, label: wfg42_m2_attainable, evaluations: 30100,
     aspiration: [0.702, 1.41], algorithms: *wfg2}
  - {name: wfg42, objectives: 3, label: wfg42_m3_unattainable, evaluations: 27692,
     aspiration: [0.23, 0.434, 0.709], algorithms: *wfg3}
  - {name: wfg42, objectives: 3, label: wfg42_m3_attainable, evaluations: 27692,
     aspiration: [0.345, 0.652, 1.06], algorithms: *wfg3}
  - {name: wfg42, objectives: 5, label: wfg42_m5_unattainable, evaluations: 210210,
     aspiration: [0.0786, 0.132, 0.309, 0.523, 0.411],
     algorithms: *wfg5}
  - {name: wfg42, objectives: 5, label: wfg42_m5_attainable, evaluations: 210210,
     aspiration: [0.118, 0.198, 0.464, 0.785, 0.616],
     algorithms: *wfg5}
  - {name: wfg42, objectives: 8, label: wfg42_m8_unattainable, evaluations: 360360,
     aspiration: [0.0239, 0.122, 0.201, 0.133, 0.246, 0.0965, 0.286, 0.221],
     algorithms: *wfg8}
  - {name: wfg42, objectives: 8, label: wfg42_m8_attainable, evaluations: 360360,
     aspiration: [0.0358, 0.183, 0.301, 0.199, 0.369, 0.145, 0.429, 0.332],
     algorithms: *wfg8}
  - {name: wfg42, objectives: 10, label: wfg42_m10_unattainable, evaluations: 660660,
     aspiration: [0.0173, 0.00317, 0.0563, 0.18, 0.165, 0.23, 0.234, 0.0208, 0.449, 0.534],
     algorithms: *wfg10}
  - {name: wfg42, objectives: 10, label: wfg42_m10_attainable, evaluations: 660660,
     aspiration: [0.026, 0.00476, 0.0845, 0.27, 0.247, 0.345, 0.35, 0.0312, 0.673, 0.801],
     algorithms: *wfg10}
  - {name: wfg43, objectives: 2, label: wfg43_m2_unattainable, evaluations: 30100,
     aspiration: [1.36, 2.72], algorithms: *wfg2}
  - {name: wfg43, objectives: 2, label: wfg43_m2_attainable, evaluations: 30100,
     aspiration: [2.04, 4.09], algorithms: *wfg2}
  - {name: wfg43, objectives: 3, label: wfg43_m3_unattainable, evaluations: 27692,
     aspiration: [1.23, 2.57, 3.75], algorithms: *wfg3}
  - {name: wfg43, objectives: 3, label: wfg43_m3_attainable, evaluations: 27692,
     aspiration: [1.85, 3.85, 5.63], algorithms: *wfg3}
  - {name: wfg43, objectives: 5, label: wfg43_m5_unattainable, evaluations: 210210,
     aspiration: [1.22, 2.17, 3.29, 4.67, 5.94],
     algorithms: *wfg5}
  - {name: wfg43, objectives: 5, label: wfg43_m5_attainable, evaluations: 210210,
     aspiration: [1.82, 3.26, 4.94, 7.01, 8.9],
     algorithms: *wfg5}
  - {name: wfg43, objectives: 8, label: wfg43_m8_unattainable, evaluations: 360360,
     aspiration: [0.813, 2.29, 2.88, 4.42, 6.02, 6.49, 6.07, 8.43],
     algorithms: *wfg8}
  - {name: wfg43, objectives: 8, label: wfg43_m8_attainable, evaluations: 360360,
     aspiration: [1.22, 3.44, 4.33, 6.63, 9.03, 9.74, 9.1, 12.6],
     algorithms: *wfg8}
  - {name: wfg43, objectives: 10, label: wfg43_m10_unattainable, evaluations: 660660,
     aspiration: [1.1, 1.98, 2.91, 4.08, 5.31, 5.35, 6.5, 7.99, 10.9, 9.49],
     algorithms: *wfg10}
  - {name: wfg43, objectives: 10, label: wfg43_m10_attainable, evaluations: 660660,
     aspiration: [1.65, 2.97, 4.36, 6.13, 7.97, 8.03, 9.75, 12, 16.4, 14.2],
     algorithms: *wfg10}
  - {name: wfg44, objectives: 2, label: wfg44_m2_unattainable, evaluations: 30100,
     aspiration: [0.237, 0.478], algorithms: *wfg2}
  - {name: wfg44, objectives: 2, label: wfg44_m2_attainable, evaluations: 30100,
     aspiration: [0.355, 0.717], algorithms: *wfg2}
  - {name: wfg44, objectives: 3, label: wfg44_m3_unattainable, evaluations: 27692,
     aspiration: [0.0897, 0.179, 0.286], algorithms: *wfg3}
  - {name: wfg44, objectives: 3, label: wfg44_m3_attainable, evaluations: 27692,
     aspiration: [0.135, 0.269, 0.429], algorithms: *wfg3}
  - {name: wfg44, objectives: 5, label: wfg44_m5_unattainable, evaluations: 210210,
     aspiration: [0.0359, 0.0468, 0.0715, 0.189, 0.131],
     algorithms: *wfg5}
  - {name: wfg44, objectives: 5, label: wfg44_m5_attainable, evaluations: 210210,
     aspiration: [0.0538, 0.0703, 0.107, 0.284, 0.196],
     algorithms: *wfg5}
  - {name: wfg44, objectives: 8, label: wfg44_m8_unattainable, evaluations: 360360,
     aspiration: [0.00000125, 0.029, 0.0741, 0.0521, 0.0944, 0.122, 0.00701, 0.159],
     algorithms: *wfg8}
  - {name: wfg44, objectives: 8, label: wfg44_m8_attainable, evaluations: 360360,
     aspiration: [0.00000188, 0.0435, 0.111, 0.0782, 0.142, 0.183, 0.0105, 0.238],
     algorithms: *wfg8}
  - {name: wfg44, objectives: 10, label: wfg44_m10_unattainable, evaluations: 660660,
     aspiration: [0.000000000000014, 0.00312, 0.0124, 0.0381, 0.0305, 0.0518, 0.0775, 0.13, 0.0926, 0.166],
     algorithms: *wfg10}
  - {name: wfg44, objectives: 10, label: wfg44_m10_attainable, evaluations: 660660,
     aspiration: [0.0000000000000209, 0.00468, 0.0186, 0.0572, 0.0457, 0.0777, 0.116, 0.195, 0.139, 0.249],
     algorithms: *wfg10}
  - {name: wfg45, objectives: 2, label: wfg45_m2_unattainable, evaluations: 30100,
     aspiration: [0.881, 1.76], algorithms: *wfg2}
  - {name: wfg45, objectives: 2, label: wfg45_m2_attainable, evaluations: 30100,
     aspiration: [1.32, 2.64], algorithms: *wfg2}
  - {name: wfg45, objectives: 3, label: wfg45_m3_unattainable, evaluations: 27692,
     aspiration: [0.804, 1.55, 2.4], algorithms: *wfg3}
  - {name: wfg45, objectives: 3, label: wfg45_m3_attainable, evaluations: 27692,
     aspiration: [1.21, 2.32, 3.6], algorithms: *wfg3}
  - {name: wfg45, objectives: 5, label: wfg45_m5_unattainable, evaluations: 210210,
     aspiration: [0.611, 1.25, 2.02, 2.53, 3.88],
     algorithms: *wfg5}
  - {name: wfg45, objectives: 5, label: wfg45_m5_attainable, evaluations: 210210,
     aspiration: [0.916, 1.88, 3.03, 3.8, 5.81],
     algorithms: *wfg5}
  - {name: wfg45, objectives: 8, label: wfg45_m8_unattainable, evaluations: 360360,
     aspiration: [0.289, 1.29, 1.37, 2.51, 3.46, 3.34, 3.99, 2.91],
     algorithms: *wfg8}
  - {name: wfg45, objectives: 8, label: wfg45_m8_attainable, evaluations: 360360,
     aspiration: [0.434, 1.93, 2.06, 3.76, 5.19, 5.02, 5.98, 4.37],
     algorithms: *wfg8}
  - {name: wfg45, objectives: 10, label: wfg45_m10_unattainable, evaluations: 660660,
     aspiration: [0.581, 0.775, 1.34, 1.31, 3.28, 4.32, 2.17, 3.14, 5.23, 2.26],
     algorithms: *wfg10}
  - {name: wfg45, objectives: 10, label: wfg45_m10_attainable, evaluations: 660660,
     aspiration: [0.871, 1.16, 2.02, 1.96, 4.92, 6.48, 3.26, 4.71, 7.84, 3.39],
     algorithms: *wfg10}
  - {name: wfg46, objectives: 2, label: wfg46_m2_unattainable, evaluations: 30100,
     aspiration: [0.8, 1.6], algorithms: *wfg2}
  - {name: wfg46, objectives: 2, label: wfg46_m2_attainable, evaluations: 30100,
     aspiration: [1.2, 2.4], algorithms: *wfg2}
  - {name: wfg46, objectives: 3, label: wfg46_m3_unattainable, evaluations: 27692,
     aspiration: [0.535, 1.08, 1.57], algorithms: *wfg3}
  - {name: wfg46, objectives: 3, label: wfg46_m3_attainable, evaluations: 27692,
     aspiration: [0.803, 1.62, 2.36], algorithms: *wfg3}
  - {name: wfg46, objectives: 5, label: wfg46_m5_unattainable, evaluations: 210210,
     aspiration: [0.333, 0.725, 0.826, 1.01, 1.88],
     algorithms: *wfg5}
  - {name: wfg46, objectives: 5, label: wfg46_m5_attainable, evaluations: 210210,
     aspiration: [0.5, 1.09, 1.24, 1.51, 2.82],
     algorithms: *wfg5}
  - {name: wfg46, objectives: 8, label: wfg46_m8_unattainable, evaluations: 360360,
     aspiration: [0.154, 0.415, 0.684, 0.7, 0.943, 2.03, 1.4, 0.876],
     algorithms: *wfg8}
  - {name: wfg46, objectives: 8, label: wfg46_m8_attainable, evaluations: 360360,
     aspiration: [0.231, 0.622, 1.03, 1.05, 1.41, 3.04, 2.1, 1.31],
     algorithms: *wfg8}
  - {name: wfg46, objectives: 10, label: wfg46_m10_unattainable, evaluations: 660660,
     aspiration: [0.182, 0.399, 0.381, 0.954, 0.604, 1.27, 1.19, 0.194, 1.28, 1.84],
     algorithms: *wfg10}
  - {name: wfg46, objectives: 10, label: wfg46_m10_attainable, evaluations: 660660,
     aspiration: [0.273, 0.598, 0.572, 1.43, 0.906, 1.91, 1.78, 0.29, 1.92, 2.76],
     algorithms: *wfg10}
  - {name: wfg47, objectives: 2, label: wfg47_m2_unattainable, evaluations: 30100,
     aspiration: [0.669, 1.56], algorithms: *wfg2}
  - {name: wfg47, objectives: 2, label: wfg47_m2_attainable, evaluations: 30100,
     aspiration: [1, 2.34], algorithms: *wfg2}
  - {name: wfg47, objectives: 3, label: wfg47_m3_unattainable, evaluations: 27692,
     aspiration: [1.09, 2.1, 2.34], algorithms: *wfg3}
  - {name: wfg47, objectives: 3, label: wfg47_m3_attainable, evaluations: 27692,
     aspiration: [1.63, 3.14, 3.51], algorithms: *wfg3}
  - {name: wfg47, objectives: 5, label: wfg47_m5_unattainable, evaluations: 210210,
     aspiration: [0.792, 1.57, 2.08, 3.14, 3.26],
     algorithms: *wfg5}
  - {name: wfg47, objectives: 5, label: wfg47_m5_attainable, evaluations: 210210,
     aspiration: [1.19, 2.36, 3.11, 4.71, 4.9],
     algorithms: *wfg5}
  - {name: wfg47, objectives: 8, label: wfg47_m8_unattainable, evaluations: 360360,
     aspiration: [0.523, 0.839, 1.55, 3.43, 2.2, 3.25, 4.62, 4.56],
     algorithms: *wfg8}
  - {name: wfg47, objectives: 8, label: wfg47_m8_attainable, evaluations: 360360,
     aspiration: [0.784, 1.26, 2.33, 5.14, 3.31, 4.88, 6.93, 6.84],
     algorithms: *wfg8}
  - {name: wfg47, objectives: 10, label: wfg47_m10_unattainable, evaluations: 660660,
     aspiration: [0.606, 1.14, 1.58, 2.71, 2.77, 3.12, 1.74, 3.68, 3.9, 3.28],
     algorithms: *wfg10}
  - {name: wfg47, objectives: 10, label: wfg47_m10_attainable, evaluations: 660660,
     aspiration: [0.909, 1.7, 2.37, 4.07, 4.15, 4.68, 2.61, 5.52, 5.86, 4.92],
     algorithms: *wfg10}
  - {name: wfg48, objectives: 2, label: wfg48_m2_unattainable, evaluations: 30100,
     aspiration: [1.08, 1.56], algorithms: *wfg2}
  - {name: wfg48, objectives: 2, label: wfg48_m2_attainable, evaluations: 30100,
     aspiration: [1.61, 2.34], algorithms: *wfg2}
  - {name: wfg48, objectives: 3, label: wfg48_m3_unattainable, evaluations: 27692,
     aspiration: [0.374, 0.734, 1.14], algorithms: *wfg3}
  - {name: wfg48, objectives: 3, label: wfg48_m3_attainable, evaluations: 27692,
     aspiration: [0.561, 1.1, 1.71], algorithms: *wfg3}
  - {name: wfg48, objectives: 5, label: wfg48_m5_unattainable, evaluations: 210210,
     aspiration: [0.0999, 0.159, 0.477, 0.63, 0.646],
     algorithms: *wfg5}
  - {name: wfg48, objectives: 5, label: wfg48_m5_attainable, evaluations: 210210,
     aspiration: [0.15, 0.238, 0.715, 0.946, 0.97],
     algorithms: *wfg5}
  - {name: wfg48, objectives: 8, label: wfg48_m8_unattainable, evaluations: 360360,
     aspiration: [0.0491, 0.0397, 0.214, 0.255, 0.363, 0.226, 0.138, 0.594],
     algorithms: *wfg8}
  - {name: wfg48, objectives: 8, label: wfg48_m8_attainable, evaluations: 360360,
     aspiration: [0.0737, 0.0596, 0.321, 0.383, 0.544, 0.339, 0.207, 0.891],
     algorithms: *wfg8}
  - {name: wfg48, objectives: 10, label: wfg48_m10_unattainable, evaluations: 660660,
     aspiration: [0.0213, 0.0778, 0.232, 0.0466, 0.00262, 0.0242, 0.349, 0.436, 0.553, 0.417],
     algorithms: *wfg10}
  - {name: wfg48, objectives: 10, label: wfg48_m10_attainable, evaluations: 660660,
     aspiration: [0.032, 0.117, 0.348, 0.0699, 0.00392, 0.0363, 0.524, 0.654, 0.829, 0.625],
     algorithms: *wfg10}

record: {every: 100, history: 2, indicators: [igd]}

report:
  indicators: [igd, igd_plus, hv]
  sections: [preference, sizes, logs, explorer]
  region_scale: units
  front: best

published:
  source: >-
    K. Li, R. Chen, G. Min and X. Yao, Integration of preferences in decomposition multiobjective optimization, 2018,
    Table I. It has no figure where an algorithm's sets were emptied.
  r_hv:
    dtlz1_m3_unattainable:
      {moead_stm: 7.6265, moead: 7.5576, nsga3: 7.5421, r_nsga2: 7.5020, rp_nsga2: 7.0634}
    dtlz1_m3_attainable:
      {moead_stm: 9.7153, moead: 9.6196, nsga3: 9.5774, r_nsga2: 9.4421, rp_nsga2: 9.5067}
    dtlz1_m5_unattainable:
      {moead_stm: 30.3722, moead: 29.6851, nsga3: 30.3514, g_nsga2: 0.0, r_nsga2: 0.0, rp_nsga2: 27.5884}
    dtlz1_m5_attainable:
      {moead_stm: 39.9092, moead: 39.5070, nsga3: 39.2911, g_nsga2: 0.0, r_nsga2: 0.0, rp_nsga2: 31.0169}
    dtlz1_m8_unattainable:
      {moead_stm: 256.1972, moead: 219.2751, nsga3: 212.5726, r_nsga2: 0.3206, rp_nsga2: 253.8647}
    dtlz1_m8_attainable:
      {moead_stm: 394.1900, moead: 373.3217, nsga3: 363.1069, r_nsga2: 0.8242, rp_nsga2: 168.8741}
    dtlz1_m10_unattainable:
      {moead_stm: 983.9530, moead: 967.8723, nsga3: 971.8743, r_nsga2: 0.0, rp_nsga2: 767.3413}
    dtlz1_m10_attainable:
      {moead_stm: 1206.1236, moead: 1184.5294, nsga3: 1169.5398, g_nsga2: 0.0, r_nsga2: 0.0, rp_nsga2: 853.7466}
    dtlz2_m3_unattainable:
      {moead_stm: 7.5535, moead: 7.5907, nsga3: 7.6154, g_nsga2: 7.4123, r_nsga2: 6.6851, rp_nsga2: 6.9901}
    dtlz2_m3_attainable:
      {moead_stm: 10.3925, moead: 10.3853, nsga3: 10.3847, g_nsga2: 10.3409, r_nsga2: 7.8869, rp_nsga2: 9.8209}
    dtlz2_m5_unattainable:
      {moead_stm: 23.9962, moead: 21.3977, nsga3: 22.4874, g_nsga2: 0.1010, r_nsga2: 17.0738, rp_nsga2: 18.5786}
    dtlz2_m5_attainable:
      {moead_stm: 54.1961, moead: 49.8608, nsga3: 49.4824, g_nsga2: 0.9246, r_nsga2: 20.8631, rp_nsga2: 20.0445}
    dtlz2_m8_unattainable:
      {moead_stm: 156.3257, moead: 169.0146, nsga3: 155.7312, g_nsga2: 0.0, r_nsga2: 148.6432, rp_nsga2: 128.4391}
    dtlz2_m8_attainable:
      {moead_stm: 537.7850, moead: 467.3111, nsga3: 383.7051, g_nsga2: 0.0002, r_nsga2: 225.2263, rp_nsga2: 200.2079}
    dtlz2_m10_unattainable:
      {moead_stm: 681.1106, moead: 613.2450, nsga3: 618.5795, g_nsga2: 0.0, r_nsga2: 583.1804, rp_nsga2: 552.1471}
    dtlz2_m10_attainable:
      {moead_stm: 824.7383, moead: 810.1624, nsga3: 836.2942, r_nsga2: 253.0452}
    dtlz3_m3_unattainable:
      {moead_stm: 7.4957, moead: 7.6179, nsga3: 6.4873, r_nsga2: 6.8314, rp_nsga2: 7.0110}
    dtlz3_m3_attainable:
      {moead_stm: 10.3562, moead: 10.3889, nsga3: 9.1242, r_nsga2: 9.2263, rp_nsga2: 9.4979}
    dtlz3_m5_unattainable:
      {moead_stm: 23.9185, moead: 21.3864, nsga3: 22.4379, g_nsga2: 0.0, r_nsga2: 0.0, rp_nsga2: 19.4719}
    dtlz3_m5_attainable:
      {moead_stm: 54.1003, moead: 50.3797, nsga3: 49.5082, g_nsga2: 0.0, r_nsga2: 0.0, rp_nsga2: 19.3515}
    dtlz3_m8_unattainable:
      {moead_stm: 156.2452, moead: 168.2266, nsga3: 155.0874, r_nsga2: 0.0, rp_nsga2: 142.7653}
    dtlz3_m8_attainable:
      {moead_stm: 539.3116, moead: 485.6386, nsga3: 383.3493, r_nsga2: 0.0, rp_nsga2: 209.8244}
    dtlz3_m10_unattainable:
      {moead_stm: 669.1227, moead: 619.1556, nsga3: 616.6172, r_nsga2: 0.0, rp_nsga2: 598.6863}
    dtlz3_m10_attainable:
      {moead_stm: 819.9696, moead: 816.5128, nsga3: 818.4483, r_nsga2: 0.0}
    dtlz4_m3_unattainable:
      {moead_stm: 7.5538, moead: 7.6164, nsga3: 5.5442, g_nsga2: 7.4036, r_nsga2: 6.8757, rp_nsga2: 7.2718}
    dtlz4_m3_attainable:
      {moead_stm: 10.3923, moead: 10.3728, nsga3: 9.2591, g_nsga2: 10.2584, r_nsga2: 7.0280, rp_nsga2: 10.1231}
    dtlz4_m5_unattainable:
      {moead_stm: 23.9222, moead: 21.3998, nsga3: 22.4862, g_nsga2: 3.9178, r_nsga2: 18.6539, rp_nsga2: 16.6939}
    dtlz4_m5_attainable:
      {moead_stm: 50.8973, moead: 50.1681, nsga3: 49.4684, g_nsga2: 11.2802, r_nsga2: 16.1376, rp_nsga2: 15.3083}
    dtlz4_m8_unattainable:
      {moead_stm: 155.8001, moead: 181.2326, nsga3: 155.9706, g_nsga2: 0.0, r_nsga2: 144.1317, rp_nsga2: 119.5649}
    dtlz4_m8_attainable:
      {moead_stm: 540.3963, moead: 541.2044, nsga3: 383.6760, g_nsga2: 0.0, r_nsga2: 220.2359, rp_nsga2: 190.5484}
    dtlz4_m10_unattainable:
      {moead_stm: 679.4695, moead: 603.9090, nsga3: 621.5302, g_nsga2: 0.0, r_nsga2: 636.6269, rp_nsga2: 421.0407}
    dtlz4_m10_attainable:
      {moead_stm: 828.9138, moead: 774.1783, nsga3: 843.7055, r_nsga2: 187.1426}
