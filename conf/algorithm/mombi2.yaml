_target_: moealab.algorithms.mombi2.MOMBI2
