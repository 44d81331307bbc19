_target_: moealab.problems.wfg.WFG9
