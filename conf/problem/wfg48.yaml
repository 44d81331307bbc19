_target_: moealab.problems.suites.wfg4x.WFG48
