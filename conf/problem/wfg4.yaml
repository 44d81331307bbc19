_target_: moealab.problems.wfg.WFG4
