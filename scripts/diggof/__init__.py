"""Gene-level association tests: the generalized goodness-of-fit family (gGOF, digGOF)."""
