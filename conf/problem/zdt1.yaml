_target_: moealab.problems.suites.zdt.ZDT1
