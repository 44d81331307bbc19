_target_: moealab.problems.suites.wfg.WFG8
