$schema: https://json-schema.org/draft/2020-12/schema
description: Settings of a diggof run. Relative paths start at the folder of the config file.
type: object
additionalProperties: false
$defs:
  path: {type: [string, "null"], format: path, default: null}
  paths: {type: array, items: {type: string, format: path}, default: []}
  names: {type: array, items: {type: string}, uniqueItems: true, default: []}
  share: {type: number, minimum: 0, maximum: 1}
  action: {enum: [report, remove, skip], default: report}
properties:
  genotypes:
    description: A .bed, .pgen, .bgen, .vcf, .vcf.gz or .bcf file; a PLINK prefix; a glob such as chr*.bgen; or a list of these.
    $ref: "#/$defs/paths"
  bgen_samples:
    description: One .sample file for all BGEN files, in place of one beside each.
    $ref: "#/$defs/path"
  samples:
    description: Table of IDs, traits and covariates, as text or .xlsx, or several tables to join by ID. A .fam or .psam file also serves.
    $ref: "#/$defs/paths"
  id_column:
    description: The column of `samples` that holds the IDs. By default IID, or another usual name.
    type: [string, "null"]
    default: null
  traits:
    description: Columns of `samples` to test, as a list, as name and type, or as name and settings (type, case, transform, time, event).
    type: object
    default: {}
    additionalProperties:
      type: object
      additionalProperties: false
      properties:
        type:
          description: With `auto`, two distinct values are binary and more are continuous.
          enum: [auto, binary, continuous, count, survival]
          default: auto
        case:
          description: The value that marks a case, where that is not plain.
          type: [string, "null"]
          default: null
        transform:
          description: "`rank_normal` replaces a continuous trait by the normal scores of its ranks."
          enum: [none, rank_normal]
          default: none
        time:
          description: For a survival trait, the column of times to the event or to censoring.
          type: [string, "null"]
          default: null
        event:
          description: For a survival trait, the column that says who had the event.
          type: [string, "null"]
          default: null
  covariates:
    description: Columns of `samples` to adjust for. Words become categories.
    $ref: "#/$defs/names"
  categorical:
    description: Covariates whose numbers are categories.
    $ref: "#/$defs/names"
  pcs:
    description: Number of principal components to adjust for.
    type: integer
    minimum: 0
    maximum: 100
    default: 2
  pcs_file:
    description: Your own components, such as PLINK's .eigenvec file. The first `pcs` of them are used.
    $ref: "#/$defs/path"
  condition_on:
    description: Variants to adjust for, by ID or as chrom:pos:allele:allele, or a file that lists them. People with no call at one of them are left out.
    $ref: "#/$defs/names"
  mixed_model:
    description: Allow for relatives with a linear or logistic mixed model.
    type: boolean
    default: false
  grm:
    description: The mixed model's relationship matrix. `auto` is dense up to 10,000 people, and above that sparse, with only the pairs of relatives.
    enum: [auto, dense, sparse]
    default: auto
  polygenic_predictions:
    description: The _pred.list file of regenie's step 1, whose predictions become an offset for each chromosome.
    $ref: "#/$defs/path"
  genes:
    description: Gene positions, as BED, GTF, GFF3, MAGMA gene.loc or PLINK glist.
    $ref: "#/$defs/path"
  sets:
    description: Sets of variants in SKAT, SAIGE or regenie form, in place of `genes`; or a GMT file with `genes`.
    $ref: "#/$defs/path"
  build:
    description: Genome build. It is checked against the files, and places the pseudo-autosomal regions. hg19, b37, hg38 and the like are understood.
    enum: [NCBI36, GRCh37, GRCh38, null]
    default: null
  window_kb:
    description: Kilobases added to both ends of a gene, or [upstream, downstream].
    type: array
    items: {type: number, minimum: 0}
    minItems: 2
    maxItems: 2
    default: [0, 0]
  chromosomes:
    description: Chromosomes to analyse, as a list or `autosomes`. By default, all.
    $ref: "#/$defs/names"
  annotations:
    description: Variant annotations for `masks` and `weights`, as a table or a VCF, from VEP, ANNOVAR, SnpEff, bcftools or regenie.
    $ref: "#/$defs/path"
  frequencies:
    description: Table or VCF of outside allele frequencies for the `max_maf` of masks. By default, the cohort's.
    $ref: "#/$defs/path"
  mask_file:
    description: Masks in regenie's form, a name and comma-joined labels on each line.
    $ref: "#/$defs/path"
  masks:
    description: Subsets of each gene to test, as name and settings (labels, where, max_maf).
    type: object
    default: {}
    additionalProperties:
      type: object
      additionalProperties: false
      properties:
        labels:
          description: Keep variants with one of these labels, from a regenie annotation file or a SAIGE set file.
          $ref: "#/$defs/names"
        where:
          description: Keep variants whose row of `annotations` holds, in each column named, one of the values listed or meets a bound such as ">= 20".
          type: object
          additionalProperties: {type: array, items: {type: string}, minItems: 1}
          default: {}
        max_maf:
          description: Keep variants of this minor allele frequency or less.
          type: number
          exclusiveMinimum: 0
          maximum: 0.5
          default: 0.5
  weights:
    description: Weights of alleles in burden, skat, skato and acatv. Give `beta` for Beta(1, 25) of the MAF, `flat`, `from_sets`, or one of these settings. By default, scores are standardized.
    type: object
    additionalProperties: false
    default: {}
    properties:
      beta:
        description: The two parameters of a Beta density of the minor allele frequency.
        type: array
        items: {type: number, exclusiveMinimum: 0}
        default: []
      column:
        description: The column of `annotations` that holds the weights.
        type: [string, "null"]
        default: null
      from_sets:
        description: Take the weights in SAIGE's set file or regenie's annotation file.
        type: boolean
        default: false
  calls:
    description: How VCF and BCF records are read.
    type: object
    additionalProperties: false
    default: {}
    properties:
      field:
        description: "`auto` takes dosages (DS) where a record has them, and calls (GT) elsewhere."
        enum: [auto, GT, DS]
        default: auto
      filters:
        description: FILTER values to keep, besides `.`; `any` keeps every record. Also applies to .pvar files.
        type: array
        items: {type: string}
        default: [PASS]
      min_dp:
        description: Calls of lower depth (DP) become missing.
        type: integer
        minimum: 0
        default: 0
      min_gq:
        description: Calls of lower quality (GQ) become missing.
        type: integer
        minimum: 0
        default: 0
  qc:
    description: Quality control. People are dropped first, then variants.
    type: object
    additionalProperties: false
    default: {}
    properties:
      sample_missing:
        description: Drop people with a larger share of missing calls.
        $ref: "#/$defs/share"
        default: 0.05
      variant_missing:
        description: Drop variants with a larger share of missing calls.
        $ref: "#/$defs/share"
        default: 0.05
      min_maf:
        description: Drop variants of lower minor allele frequency.
        type: number
        minimum: 0
        maximum: 0.5
        default: 0
      min_info:
        description: Drop variants of lower imputation quality, which is the file's R2, DR2 or INFO, or else is computed from the dosages.
        $ref: "#/$defs/share"
        default: 0.3
      hwe_p:
        description: Drop variants with a smaller exact Hardy-Weinberg p-value, for each trait alone, and in its controls if it is binary. Dosages are not tested.
        $ref: "#/$defs/share"
        default: 1.0e-6
      keep_samples:
        description: List of the only people to keep.
        $ref: "#/$defs/path"
      exclude_samples:
        description: List of people to drop.
        $ref: "#/$defs/path"
      keep_variants:
        description: List of the only variants to keep.
        $ref: "#/$defs/path"
      exclude_variants:
        description: List of variants to drop.
        $ref: "#/$defs/path"
      heterozygosity:
        description: What to do with people whose heterozygosity is an outlier.
        $ref: "#/$defs/action"
      heterozygosity_sd:
        description: Standard deviations from the mean that make an outlier.
        type: number
        exclusiveMinimum: 0
        default: 3
      sex:
        description: What to do with people whose X chromosome contradicts their recorded sex.
        $ref: "#/$defs/action"
      sex_column:
        description: The column of `samples` that holds sex. By default `sex` or `gender`, else the genotype files' own.
        type: [string, "null"]
        default: null
      relatives:
        description: What to do with duplicates and relatives. `remove` keeps one of each pair.
        $ref: "#/$defs/action"
      kinship:
        description: KING kinship above which two people are relatives. The default is second degree.
        type: number
        exclusiveMinimum: 0
        maximum: 0.5
        default: 0.0884
      relatives_file:
        description: A table of related pairs from KING or PLINK 2 (.kin0, .kin), or several, in place of the search.
        $ref: "#/$defs/paths"
      relatives_jobs:
        description: Number of jobs that share a search of all pairs for relatives. By default, above 100,000 people that search runs only for `remove` or `mixed_model`, and `report` compares a sample.
        type: [integer, "null"]
        minimum: 1
        maximum: 5000
        default: null
      differential_missing:
        description: What to do with variants that are missing more often in cases than in controls, or the reverse.
        $ref: "#/$defs/action"
      differential_missing_p:
        description: P-value below which missingness differs.
        $ref: "#/$defs/share"
        default: 1.0e-5
  rare:
    description: Safeguards for rare variants. The paper uses neither (0 and false).
    type: object
    additionalProperties: false
    default: {}
    properties:
      collapse_mac:
        description: A gene's variants of this minor allele count or less become one marker.
        type: number
        minimum: 0
        default: 10
      saddlepoint:
        description: Correct the scores of unbalanced, skewed, count and survival traits by the saddlepoint approximation.
        type: boolean
        default: true
  sumstats:
    description: GWAS results by trait name, in place of `genotypes`, `samples` and `traits`. Give a path, or settings (file, columns).
    type: object
    default: {}
    additionalProperties:
      type: object
      additionalProperties: false
      required: [file]
      properties:
        file:
          description: The table, compressed or not.
          type: string
          format: path
        columns:
          description: Your name for any of chrom, pos, id, effect_allele, other_allele, beta, odds_ratio, se, z, p, mlog10p, log10p, ln_p, freq, n, n_cases and n_controls. `null` switches a column off. `suffix` chooses among columns such as BETA.Y1 and BETA.Y2 or beta_EUR and beta_AFR, or among the studies of a GWAS-VCF.
          type: object
          propertyNames:
            enum: [chrom, pos, id, effect_allele, other_allele, beta, odds_ratio, se, z, p, mlog10p, log10p, ln_p, freq, n, n_cases, n_controls, suffix]
          additionalProperties: {type: [string, "null", boolean]}
          default: {}
  ld_panel:
    description: Genotypes that supply LD for `sumstats`, in any form that `genotypes` takes.
    $ref: "#/$defs/paths"
  matching:
    description: How summary statistics meet the panel.
    type: object
    additionalProperties: false
    default: {}
    properties:
      by:
        description: "`auto` matches by position and alleles, or by ID where the table has no positions."
        enum: [auto, position, id]
        default: auto
      allow_selected:
        description: Accept a table that holds only small p-values. The results then carry a warning.
        type: boolean
        default: false
      ld_from_study:
        description: Declare that the panel is the study's own people. Joint and decorrelated fits need this.
        type: boolean
        default: false
      min_share:
        description: Stop if a smaller share of the variants that could match does.
        $ref: "#/$defs/share"
        default: 0.1
      min_panel_mac:
        description: Drop variants of lower minor allele count in the panel, whose LD it cannot show.
        type: number
        minimum: 0
        default: 5
      min_study_mac:
        description: Drop variants of lower minor allele count in the study, where the table gives frequency and sample size.
        type: number
        minimum: 0
        default: 5
      keep_ambiguous:
        description: Keep A/T and C/G SNPs whose strand is unknown. Two-sided marginal tests need no sign; other tests always drop them.
        type: boolean
        default: true
      max_freq_gap:
        description: Drop variants whose frequency differs more between the study and the panel.
        $ref: "#/$defs/share"
        default: 0.2
      min_n_share:
        description: Drop variants tested in a smaller share of the usual sample size.
        $ref: "#/$defs/share"
        default: 0.5
  fit:
    description: How the variants of a gene are fitted.
    enum: [marginal, joint, decorrelated]
    default: marginal
  tests:
    description: Tests by name ({tests}), or with settings of their own.
    type: array
    minItems: 1
    items: {type: [string, number, object]}
    default: [hc, bj, diggof]
  methods:
    description: P-value methods ({methods}). The first gives the main columns.
    type: array
    minItems: 1
    uniqueItems: true
    items: {type: string}
    default: [auto]
  compare_tests:
    description: Names of the tests that also get the methods after the first. By default, all that they apply to.
    $ref: "#/$defs/names"
  sided:
    description: With 1, only effect alleles that raise the trait count as evidence.
    enum: [1, 2]
    default: 2
  precision:
    description: Relative standard error of simulated p-values.
    type: number
    minimum: 0.005
    maximum: 0.5
    default: 0.1
  alpha:
    description: Family-wise error rate. Divided by the number of genes, it is the significance threshold.
    type: number
    exclusiveMinimum: 0
    exclusiveMaximum: 1
    default: 0.05
  pathways:
    description: Gene sets to test for enrichment, as GMT or MAGMA set files.
    $ref: "#/$defs/paths"
  max_variants:
    description: A larger set is thinned by LD to this many markers, and its row says so.
    type: integer
    minimum: 2
    maximum: 10000
    default: 10000
  seed:
    description: Seed of all simulation.
    type: integer
    minimum: 0
    default: 0
  batches:
    description: Number of jobs that the genes are shared among. By default it follows the size of the input.
    type: [integer, "null"]
    minimum: 1
    maximum: 5000
    default: null
  chunks:
    description: Number of jobs that share the reading of each genotype file, and each pass of QC. By default it follows the size of the input.
    type: [integer, "null"]
    minimum: 1
    maximum: 1000
    default: null
  traits_per_job:
    description: The most traits that share one pass over the genotypes. It changes no result.
    type: integer
    minimum: 1
    default: 25
  keep_ld:
    description: Keep the LD matrices, so that a new test need not estimate them again. By default, only for inputs under 1 GB.
    type: [boolean, "null"]
    default: null
  simulated:
    description: Label the tables, plots and report as simulated data.
    type: boolean
    default: false
  output:
    description: Folder for the results.
    type: string
    format: path
    default: results
