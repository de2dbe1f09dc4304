# The ALS exome analysis of Zhang and Wu, section 6. docs/paper.md says how to get the data.
# Edit the three paths, then: diggof run config/als.yaml
# `diggof reproduce als DIR` runs these settings on a simulated stand-in.
genotypes: data/als.vcf.gz
samples: data/als_samples.tsv # columns IID, als (1 case, 0 control), gender and country
genes: data/genes.bed # on the build of the genotypes
output: results/als

# As the paper states.
traits: {als: binary} # the logistic model
covariates: [gender, country]
categorical: [gender, country]
pcs: 0
fit: marginal
rare: {collapse_mac: 0, saddlepoint: false} # for a new study, delete this line: see docs/methods.md

# The paper has hc and bj by loess and independent. We add diggof and auto.
tests: [hc, bj, diggof]
methods: [auto, loess, independent]
compare_tests: [hc, bj]

# Our choices: the paper leaves its filters to Smith et al. 2014, and does not say how SNPs met genes.
qc: {sample_missing: 0.05, variant_missing: 0.05, min_maf: 0, hwe_p: 1.0e-6}
window_kb: 0
sided: 2 # our choice, as are ranks 1 to n/2, which the paper's simulations use
