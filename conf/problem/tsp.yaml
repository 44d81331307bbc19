_target_: moealab.problems.tsp.problem.TSP
