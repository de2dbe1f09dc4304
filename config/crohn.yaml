# The Crohn's disease analysis of Zhang and Wu, section 6. docs/paper.md says how to get the data.
# Edit the three paths, then: diggof run config/crohn.yaml
# `diggof reproduce crohn DIR` runs these settings on a simulated stand-in.
genotypes: data/crohn.bed
samples: data/crohn_samples.tsv # columns IID and crohn (1 case, 0 control); the non-Jewish subjects only
genes: data/genes.bed # on the build of the genotypes
output: results/crohn

# As the paper states.
traits: {crohn: binary} # the logistic model
pcs: 2 # with the intercept, the only covariates
chromosomes: autosomes
fit: marginal
rare: {collapse_mac: 0, saddlepoint: false}

# The paper has hc and bj by loess and independent. We add diggof and auto.
tests: [hc, bj, diggof]
methods: [auto, loess, independent]
compare_tests: [hc, bj]

# Our choices: the paper says only "typical quality control" and "according to their physical locations".
qc: {sample_missing: 0.05, variant_missing: 0.05, min_maf: 0.01, hwe_p: 1.0e-6}
window_kb: 20
sided: 2 # our choice, as are ranks 1 to n/2, which the paper's simulations use
