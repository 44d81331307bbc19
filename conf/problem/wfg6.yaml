_target_: moealab.problems.wfg.WFG6
