_target_: moealab.algorithms.r_nsga2.RNSGA2
