_target_: moealab.problems.knapsack.problem.Knapsack
summary: "Zitzler and Thiele's 250 items in 4 knapsacks, from data_dir; with none, a generated instance of that size."
items: 250
objectives: 4
