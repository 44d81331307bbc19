_target_: moealab.algorithms.moead.MOEAD
summary: "MOEA/D-DE: differential evolution, some mating outside the neighbourhood, and a cap on replacements."
crossover: de
locality: 0.9
replacements: 2
