_target_: moealab.problems.knapsack.problem.Knapsack
summary: "Zitzler and Thiele's 750 items in 4 knapsacks, from data_dir; with none, a generated instance of that size."
items: 750
objectives: 4
