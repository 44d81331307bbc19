_target_: moealab.problems.zdt.ZDT3
