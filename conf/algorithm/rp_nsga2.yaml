_target_: moealab.algorithms.rp_nsga2.ReferencePointNSGA2
