"""How people are related: pruning, kinship and principal components."""
