_target_: moealab.problems.maf.MaF4
