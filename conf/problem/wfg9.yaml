_target_: moealab.problems.suites.wfg.WFG9
