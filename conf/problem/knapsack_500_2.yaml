_target_: moealab.problems.knapsack.problem.Knapsack
summary: "Zitzler and Thiele's 500 items in 2 knapsacks, from data_dir; with none, a generated instance of that size."
items: 500
objectives: 2
