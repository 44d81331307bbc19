_target_: moealab.problems.zdt.ZDT2
