_target_: moealab.problems.knapsack.problem.Knapsack
