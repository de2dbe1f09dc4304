"""Tables of GWAS results."""
