_target_: moealab.problems.knapsack.problem.Knapsack
summary: "Zitzler and Thiele's 100 items in 3 knapsacks, from data_dir; with none, a generated instance of that size."
items: 100
objectives: 3
