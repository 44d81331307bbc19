_target_: moealab.problems.wfg.WFG1
