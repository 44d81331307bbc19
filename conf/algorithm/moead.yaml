_target_: moealab.algorithms.moead.MOEAD
