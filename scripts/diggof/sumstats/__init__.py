"""Scores from GWAS summary statistics, matched to an LD panel."""
