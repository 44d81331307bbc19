_target_: moealab.problems.zdt.ZDT6
