_target_: moealab.problems.maf.MaF3
