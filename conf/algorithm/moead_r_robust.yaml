_target_: moealab.algorithms.moead_r.MOEADR
summary: "Our settings of MOEA/DR, against early loss of diversity and badly scaled objectives."
crossover_rate: 0.9
replace_equal: false
scalariser: tchebycheff_dividing
zero_weight: 0.01
replacements: 2
locality: 0.9
ties: random
order: shuffled
normalise: true
normalise_start: 0.4
update_start: 0.8
margin: 0.5
reassign: archive
keep_members: true
