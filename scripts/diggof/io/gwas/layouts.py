"""What each column of a GWAS result table means: the layouts of known tools, and common names."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from diggof.errors import InputError
from diggof.io.gwas.suffixes import P_ROLES, choose_suffix, name_key, plain_names, stray_column
from diggof.io.tables.values import suggest


@dataclass(frozen=True)
class Layout:
    """A tool's header. Names are split by spaces, and `A|B` is A if the table has it, else B.

    `marks` are the names that identify the tool. `columns` gives the name for each role; besides the
    roles of the config, `ref` and `alt` supply the allele that is not the effect allele, `test` tells
    additive rows from the rest, and `error` holds the tool's mark of a failed fit.
    """

    name: str
    marks: str
    columns: Mapping[str, str]
    chromosomes: Mapping[str, str] = field(default_factory=dict)


def _roles(text: str) -> dict[str, str]:
    return dict(item.split("=") for item in text.split())


# The Neale lab's IDs are chr:pos:ref:alt, and its effects are those of alt.
NEALE = Layout(
    "Neale lab",
    "variant minor_allele minor_AF n_complete_samples pval",
    _roles("id=variant beta=beta se=se z=tstat p=pval freq=minor_AF n=n_complete_samples"),
)
LAYOUTS = (
    NEALE,
    Layout(
        "GWAS-VCF",
        "CHROM POS ID REF ALT FILTER ES|EZ",
        _roles("chrom=CHROM pos=POS id=ID ref=REF alt=ALT beta=ES se=SE z=EZ mlog10p=LP freq=AF n=SS|NS error=FILTER"),
    ),
    Layout(
        "GWAS-SSF",
        "chromosome base_pair_location effect_allele other_allele p_value|neg_log_10_p_value",
        _roles(
            "chrom=chromosome pos=base_pair_location id=rsid|rs_id|variant_id effect_allele=effect_allele "
            "other_allele=other_allele beta=beta odds_ratio=odds_ratio|hazard_ratio se=standard_error "
            "z=z_score p=p_value mlog10p=neg_log_10_p_value freq=effect_allele_frequency n=n"
        ),
        {"25": "MT"},
    ),
    Layout(
        "PLINK 2",
        "ID A1 OBS_CT|T_STAT|Z_STAT|T_OR_F_STAT|Z_OR_F_STAT|LOG(OR)_SE|ERRCODE",
        _roles(
            "chrom=CHROM pos=POS id=ID effect_allele=A1 other_allele=OMITTED|AX ref=REF alt=ALT|ALT1 "
            "beta=BETA odds_ratio=OR se=SE|LOG(OR)_SE z=T_STAT|Z_STAT|T_OR_F_STAT|Z_OR_F_STAT p=P "
            "mlog10p=NEG_LOG10_P|LOG10_P freq=A1_FREQ n=OBS_CT test=TEST error=ERRCODE"
        ),
    ),
    Layout(
        "PLINK 1.9",
        "CHR SNP BP NMISS|F_A|C_A P",
        _roles(
            "chrom=CHR pos=BP id=SNP effect_allele=A1 other_allele=A2 beta=BETA odds_ratio=OR se=SE "
            "z=STAT|T p=P freq=F_U n=NMISS test=TEST"
        ),
    ),
    Layout(
        "regenie",
        "CHROM GENPOS ALLELE0 ALLELE1 LOG10P",
        _roles(
            "chrom=CHROM pos=GENPOS id=ID effect_allele=ALLELE1 other_allele=ALLELE0 beta=BETA se=SE "
            "mlog10p=LOG10P freq=A1FREQ n=N test=TEST error=EXTRA"
        ),
    ),
    Layout(
        "SAIGE",
        "Allele1 Allele2 AF_Allele2|AC_Allele2|Tstat p.value",
        _roles(
            "chrom=CHR pos=POS id=MarkerID|rsid|SNPID effect_allele=Allele2 other_allele=Allele1 beta=BETA "
            "se=SE p=p.value freq=AF_Allele2 n=N n_cases=N_case n_controls=N_ctrl"
        ),
    ),
    Layout(
        "METAL",
        "MarkerName Allele1 Allele2 Effect|Zscore P-value|log(P)",
        _roles(
            "chrom=Chromosome|CHR pos=Position|POS|BP id=MarkerName effect_allele=Allele1 "
            "other_allele=Allele2 beta=Effect se=StdErr z=Zscore p=P-value log10p=log(P) freq=Freq1 "
            "n=N|TotalSampleSize|Weight"
        ),
    ),
    Layout(
        "BOLT-LMM",
        "ALLELE1 ALLELE0 P_BOLT_LMM|P_BOLT_LMM_INF|P_LINREG",
        _roles(
            "chrom=CHR pos=BP id=SNP effect_allele=ALLELE1 other_allele=ALLELE0 beta=BETA se=SE "
            "p=P_BOLT_LMM|P_BOLT_LMM_INF|P_LINREG freq=A1FREQ"
        ),
    ),
    Layout(
        "fastGWA",
        "CHR SNP POS A1 A2 N AF1 BETA SE P",
        _roles("chrom=CHR pos=POS id=SNP effect_allele=A1 other_allele=A2 beta=BETA se=SE p=P freq=AF1 n=N"),
    ),
    Layout(
        "GEMMA",
        "rs ps allele1 allele0 p_score|p_lrt|p_wald",
        _roles(
            "chrom=chr pos=ps id=rs effect_allele=allele1 other_allele=allele0 beta=beta se=se "
            "p=p_score|p_lrt|p_wald freq=af"
        ),
    ),
)
COMMON_NAMES = Layout(
    "common column names",
    "",
    _roles(
        "chrom=chrom|chr|chromosome pos=pos|bp|position|base_pair_location|bp_pos|chr_pos "
        "id=rsid|rsids|rs_id|snp|snpid|id|variant_id|markername|marker|markerid|variant "
        "effect_allele=effect_allele|ea|tested_allele|coded_allele "
        "other_allele=other_allele|nea|oa|non_effect_allele|non_coded_allele ref=ref alt=alt "
        "beta=beta|b|effect|effect_size|log_or|log_odds odds_ratio=or|odds_ratio|hazard_ratio|hr "
        "se=se|standard_error|stderr|sebeta|log_or_se z=z|zscore|z_stat p=p|pval|p_value "
        "mlog10p=mlog10p|mlogp|neg_log_10_p_value|neg_log10_p|neglog10_pval|log10p|lp ln_p=ln_p|ln_pval "
        "freq=eaf|effect_allele_frequency|effect_allele_freq|freq|frq|af|af_alt|alt_freq|maf|"
        "a1freq|freq1|af1|aaf|a1_af|af_a1|freq_a1|alt_af|effect_af|coded_af|af_coded|coded_allele_frequency|"
        "freq_tested_allele|allele_freq|allele_frequency|minor_af|fcon|frq_u|af_controls "
        "n=n|n_total|sample_size|total_n|total_sample_size|n_samples|n_analyzed|obs_ct|n_analysed|"
        "n_obs|num_samples|n_complete_samples|n_eff|n_effective|effective_n "
        "n_cases=n_cases|n_case|ncas|nca|num_cases|total_cases "
        "n_controls=n_controls|n_control|ncon|nco|n_ctrl|n_ctrls|num_controls|total_controls "
        "test=test"
    ),
)
_KNOWN = {name_key(name): role for role, names in COMMON_NAMES.columns.items() for name in names.split("|")}
# Tools disagree about which of these is the effect allele.
_NUMBERED_ALLELES = re.compile(r"(a|allele)[012]")
_RIVALS = (P_ROLES, {"beta", "odds_ratio"})


def header_names() -> set[str]:
    """The column names by which a header is told from a title above it."""
    layouts = (*LAYOUTS, COMMON_NAMES)
    return {name for layout in layouts for names in layout.columns.values() for name in names.split("|")}


def assign_roles(
    header: Sequence[str], columns: Mapping[str, str | None], file: str, build: str | None = None
) -> tuple[Layout, dict[str, int]]:
    """The layout of a table and the column number of each role. `columns`, from the config, comes first.

    A role given as None is switched off.
    """
    off = {role for role, name in columns.items() if not name}
    if "n" in off:
        off |= {"n_cases", "n_controls"} - set(columns)
    named = {role: name for role, name in columns.items() if name and role != "suffix"}
    chosen = {role: _named_column(name, role, header, file) for role, name in named.items()}
    spelt = {role: header[column] for role, column in chosen.items()}
    suffix = columns.get("suffix") or choose_suffix(header, spelt, _KNOWN, file)
    plain = plain_names(header, suffix, build, _KNOWN, file)
    found = _positions(plain)
    layout = next((each for each in LAYOUTS if all(_first(mark, found) for mark in each.marks.split())), COMMON_NAMES)
    replaced = {role for rivals in _RIVALS if rivals & set(named) for role in rivals} | set(named) | off
    if {"n_cases", "n_controls"} <= set(named):
        replaced.add("n")
    roles = dict(chosen)
    # Users add these columns to a tool's own, and each turns on a safeguard.
    added = {role: COMMON_NAMES.columns[role] for role in ("chrom", "pos", "freq", "n", "n_cases", "n_controls")}
    either = {role: f"{layout.columns[role]}|{names}" for role, names in added.items() if role in layout.columns}
    for role, names in (dict(layout.columns) | added | either).items():
        key = _first(names, found)
        if key is None or role in replaced:
            continue
        if len(found[key]) > 1:
            twins = " and ".join(f'"{header[column]}"' for column in found[key])
            raise InputError(f"{file}: the columns {twins} could each be {role}. Rename one of them.")
        if found[key][0] not in chosen.values() or role in ("ref", "alt"):
            roles[role] = found[key][0]
    for role in ("freq", "n", "n_cases", "n_controls"):
        column = None if role in replaced | set(roles) else stray_column(plain, role, suffix, _KNOWN)
        if column is not None and column not in roles.values():
            roles[role] = column
    _settle_alleles(roles, header, file)
    if "other_allele" in off:
        roles.pop("other_allele", None)
    _require_enough(roles, header, build, file)
    return layout, roles


def _positions(header: Sequence[str]) -> dict[str, list[int]]:
    found: dict[str, list[int]] = {}
    for column, name in enumerate(header):
        found.setdefault(name_key(name), []).append(column)
    return found


def _first(names: str, found: Mapping[str, list[int]]) -> str | None:
    return next((key for key in map(name_key, names.split("|")) if key in found), None)


def _named_column(name: str, role: str, header: Sequence[str], file: str) -> int:
    columns = [i for i, cell in enumerate(header) if cell == name] or _positions(header).get(name_key(name), [])
    if len(columns) != 1:
        raise InputError(
            f'{file} has {len(columns) or "no"} columns called "{name}", which `columns` gives for {role}.'
            f"{'' if columns else suggest(name, header)} Name one of: {', '.join(header)}."
        )
    return columns[0]


def _settle_alleles(roles: dict[str, int], header: Sequence[str], file: str) -> None:
    numbered = [
        column
        for column, name in enumerate(header)
        if _NUMBERED_ALLELES.fullmatch(name_key(name)) and column not in roles.values()
    ]
    if "effect_allele" not in roles:
        if numbered:
            names = [header[column] for column in numbered]
            raise InputError(
                f"{file}: the header is no known tool's, so it is not clear whether {' or '.join(names)} is "
                "the effect allele. Look it up in the study's notes, and name it beside `file` in the config: "
                "`columns: {effect_allele: NAME}`."
            )
        if "alt" in roles and roles["alt"] != roles.get("other_allele"):
            roles["effect_allele"] = roles["alt"]
        else:
            roles.pop("other_allele", None)
    elif "other_allele" not in roles and len(numbered) == 1:
        roles["other_allele"] = numbered[0]
    if "other_allele" in roles or not {"effect_allele", "ref", "alt"} <= set(roles):
        ref, _ = roles.pop("ref", None), roles.pop("alt", None)
        if ref is not None and roles.get("effect_allele", ref) != ref:
            roles.setdefault("other_allele", ref)


def _require_enough(roles: Mapping[str, int], header: Sequence[str], build: str | None, file: str) -> None:
    advice = f"Name the columns under `columns` in the config. The header has: {', '.join(header)}."
    if "id" not in roles and not {"chrom", "pos"} <= set(roles):
        of_build = f" on {build}" if build else ""
        raise InputError(f"{file} has no columns known as id, or as chrom and pos{of_build}. {advice}")
    has_estimate = "se" in roles and ("beta" in roles or "odds_ratio" in roles)
    if not has_estimate and not (P_ROLES | {"z"}) & set(roles):
        raise InputError(f"{file} has no columns known as p, mlog10p or z, or as beta and se. {advice}")
