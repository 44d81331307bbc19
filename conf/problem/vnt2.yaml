_target_: moealab.problems.vnt.VNT2
