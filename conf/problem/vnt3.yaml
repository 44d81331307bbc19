_target_: moealab.problems.suites.vnt.VNT3
