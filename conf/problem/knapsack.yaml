_target_: moealab.problems.knapsack.Knapsack
