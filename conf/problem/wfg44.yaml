_target_: moealab.problems.wfg4x.WFG44
