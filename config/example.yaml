# The bundled example: real genotypes and a simulated trait. example/README.md credits the data.
# Relative paths start at this file's folder.
genotypes: example/kg_eur.bed
samples: example/samples.tsv
traits: [disease]
covariates: [sex, age]
pcs: 2
genes: example/genes.bed
build: GRCh37
simulated: true
output: ../results
