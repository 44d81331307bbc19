_target_: moealab.problems.suites.wfg.WFG4
