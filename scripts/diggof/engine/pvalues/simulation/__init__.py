"""The true null probability of a goodness-of-fit test, by simulation.

Start at `sampling`, which sends each p-value to the first of these that can reach its precision:

1. Plain draws (`counting`), down to a few in a thousand. A null keeps them for other scores.
2. Adaptive importance sampling (`importance`), under strong LD and down to 1e-20. It draws from a `mixture` on the
   LD's principal `axes`, and `weighted` turns the draws into p-values. A short run of splitting checks it.
3. A `search` among the members, for all else. Those that one score can carry get importance sampling with
   bounded weights (`anchoring`). The others get multilevel `splitting` of a `population`, with `sweeps` where
   its chains stall, and `extrapolation` below the range of floats.

All of them score draws through `level_tables` and `kernels`, and stop where `precision` says.

Au and Beck 2001. Estimation of small failure probabilities in high dimensions by subset simulation.
    Probabilistic Engineering Mechanics 16:263-277.
Cappé, Douc, Guillin, Marin and Robert 2008. Adaptive importance sampling in general mixture classes.
    Statistics and Computing 18:447-459.
Hesterberg 1995. Weighted average importance sampling and defensive mixture distributions. Technometrics 37:185-194.
Owen, Maximov and Chertkov 2019. Importance sampling the union of rare events with an application to power systems
    analysis. Electronic Journal of Statistics 13:231-254. Anchoring extends its sampler to ranks beyond the first.
"""
