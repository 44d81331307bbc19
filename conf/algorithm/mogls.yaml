_target_: moealab.algorithms.mogls.MOGLS
