"""report.html, and the figures that are drawn for it."""

import base64
import hashlib
import json
import math
from collections import Counter
from pathlib import Path
from typing import Any

import jinja2
from matplotlib.figure import Figure

from diggof.engine.pvalues.methods import caveat
from diggof.engine.spec import parse_test
from diggof.names import safe_name
from diggof.report.embed import Picture, pack, pack_genes, panel_pictures, whole_picture
from diggof.report.families import variance_text
from diggof.report.figures import style
from diggof.report.figures.gene import gene_figure
from diggof.report.figures.pcs import pc_figure, pc_pairs
from diggof.report.figures.qq import inflation, pathway_qq_figure
from diggof.report.funnel import Funnel
from diggof.report.gene_tests import effect_text, gene_tests
from diggof.report.genes import NO_CHROMOSOME, GeneResults
from diggof.report.loci import locus_cards, regional_plots
from diggof.report.methods_text import methods_text, model_name, sample_text
from diggof.report.pathways import pack_pathways
from diggof.report.references import cited_in
from diggof.report.run import Run, RunFiles, Trait, read_run
from diggof.report.top_genes import members_text, signal_pattern
from diggof.status import Status
from diggof.wording import counted, number_text, p_text, share_text

_TEMPLATES = Path(__file__).with_name("templates")
_ROWS_IN_ALL = 110_000  # of the gene tables, which then take about 5 MB
_LOCI_IN_ALL, _PATHWAYS_IN_ALL = 600, 30_000  # about 2 MB and 1.5 MB
_LIMITS = {"LOCI_LISTED": 10, "GENES_NAMED": 6, "GROUPS_LISTED": 10}
_SCRIPTS = ("text.js", "table.js", "genes.js", "loci.js", "pathways.js", "report.js")


def write_report(files: RunFiles, html: Path, figures: Path) -> None:
    """Write the page, and into the new folder `figures` its plots of genes and components."""
    run = read_run(files)
    figures.mkdir(parents=True, exist_ok=True)
    css, *scripts = ((_TEMPLATES / name).read_text(encoding="utf-8") for name in ("report.css", *_SCRIPTS))
    script = "\n".join(scripts)
    traits = [_trait_view(run, files, place, figures) for place in range(len(run.traits))]
    methods = methods_text(run)
    inflated = [inflation_warning(trait.results) for trait in run.traits]
    page = _template().render(
        run=run,
        traits=traits,
        warnings=[*_without_folders(run.record["warnings"], run), *filter(None, inflated)],
        urgent=run.record.get("urgent", []),
        notes=_without_folders(run.record["notes"], run),
        pc_pictures=_pc_pictures(run, figures),
        methods=methods,
        references=cited_in(" ".join(methods)),
        inputs=[{**item, "name": Path(item["path"]).name} for item in run.record["inputs"]],
        settings=json.dumps(_without_folders(run.record["config"], run), indent=1, ensure_ascii=False),
        css=css,
        script=script,
        policy=(
            f"default-src 'none'; img-src data:; style-src {_digest(css)}; script-src {_digest(script)}; "
            "base-uri 'none'; form-action 'none'"
        ),
    )
    html.write_text(page, encoding="utf-8", newline="\n")


def inflation_warning(results: GeneResults) -> str | None:
    """A warning if the lead test's inflation factor is further above 1 than chance explains."""
    values = results.ranked[f"mlog10p_{results.lead}"].to_numpy(float)
    factor = inflation(values)
    # Among n independent null genes log λ has a standard error of 2.33/√n. LD between genes adds to that.
    if factor is None or factor < max(1.1, math.exp(4 * 2.33 / math.sqrt(len(values)))):
        return None
    return (
        f"The p-values for {results.trait} are inflated (λ = {factor:.2f}). Ancestry, relatives or batches "
        "can cause this, and so can a polygenic trait or genes chosen as candidates."
    )


def _trait_view(run: Run, files: RunFiles, place: int, figures: Path) -> dict[str, Any]:
    trait = run.traits[place]
    results = trait.results
    most_rows = _ROWS_IN_ALL // len(run.traits)
    cards = []
    for rank, (gene, markers) in enumerate(zip(trait.top, trait.markers, strict=True), 1):
        stem = f"{trait.facts['folder']}.{rank:02}.{safe_name(gene.detail.gene)}"
        pattern, reading = signal_pattern(gene)
        cards.append(
            {
                "row": gene.row,
                "significant": gene.row[f"mlog10p_{results.lead}"] > results.threshold_height,
                "pattern": pattern,
                "reading": reading,
                "members": members_text(trait.members_by_gene[gene.detail.gene]),
                "markers": markers,
                "tests": gene_tests(gene, results, run.config),
                "effect": effect_text(gene.row, trait.facts["kind"]),
                "pictures": _save(gene_figure(gene, results, run.config.fit), figures, stem),
            }
        )
    return {
        **_findings_view(run, trait, figures),
        "id": f"trait-{place + 1}",
        "name": results.trait,
        "facts": trait.facts,
        "results": results,
        "lead": style.label(results.lead),
        "approximation": style.label(results.methods[0]) if caveat(results.methods[0]) else None,
        "sample": sample_text(trait),
        "best": results.ranked.head(1).to_dict("records"),
        "lead_has_boundary": {spec.name: spec for spec in map(parse_test, run.config.tests)}[results.lead].entry.ranked,
        "by_test": _by_test(trait, run),
        "manhattan": whole_picture(files.manhattan[place]),
        "qq": panel_pictures(files.qq[place]),
        "cards": cards,
        "data": pack_genes(results, most_rows),
        "n_rows": min(len(results.table), most_rows),
        "genes": Funnel.of(Counter(results.table["status"])),
        "members": _member_funnel(trait.members),
        "people": Funnel.of({**trait.facts["dropped"], Status.OK: trait.facts["n_people"]}),
        "matching": trait.matching,
        "variance": variance_text(trait.facts),
        "model_name": None if trait.model is None else model_name(trait),
        "model": [] if trait.model is None else trait.model.to_dict("records"),
    }


def _findings_view(run: Run, trait: Trait, figures: Path) -> dict[str, Any]:
    most_loci = max(_LOCI_IN_ALL // len(run.traits), _LIMITS["LOCI_LISTED"])
    view = {
        "n_loci": len(trait.loci.table),
        "loci": locus_cards(trait.loci, trait.results, most_loci),
        "regions": pack(regional_plots(trait.loci, trait.results, most_loci)),
        "pathways": trait.pathways,
    }
    if trait.pathways is None:
        return view
    most, heights = _PATHWAYS_IN_ALL // len(run.traits), trait.pathways.tested["mlog10p"].to_numpy(float)
    qq = pathway_qq_figure(heights, trait.results.trait, run.config.simulated) if len(heights) else None
    return view | {
        "pathway_data": pack_pathways(trait.pathways, most),
        "n_pathway_rows": most,
        "pathway_qq": _save(qq, figures, f"{trait.facts['folder']}.00.pathways") if qq else [],
    }


def _by_test(trait: Trait, run: Run) -> list[dict[str, Any]]:
    """For each test and method: the genes with a p-value, the significant ones, and λ."""
    results, specs = trait.results, {spec.name: spec for spec in map(parse_test, run.config.tests)}
    return [
        {
            "test": style.label(test),
            "method": style.label(method),
            "approximate": caveat(method) is not None and specs[test].entry.uses_method,
            "n": len(values),
            "hits": int((values > results.threshold_height).sum()),
            "inflation": inflation(values),
        }
        for test in results.lead_first
        for method, values in results.by_method(test).items()
    ]


def _member_funnel(statuses: Counter[str]) -> Funnel:
    left_out = {why: n for why, n in statuses.items() if why not in ("tested", "collapsed")}
    collapsed = {"collapsed": statuses["collapsed"]} if statuses["collapsed"] else {}
    return Funnel.of({**left_out, Status.OK: statuses["tested"] + statuses["collapsed"]}, collapsed)


def _pc_pictures(run: Run, figures: Path) -> list[Picture]:
    if not pc_pairs(run.pcs):
        return []
    return _save(pc_figure(run.pcs, run.flagged_people, run.config.simulated), figures, "pcs")


def _save(figure: Figure, folder: Path, stem: str) -> list[Picture]:
    style.save_figure(figure, folder / f"{stem}.png", folder / f"{stem}.pdf")
    return panel_pictures(folder / f"{stem}.png")


def _without_folders(value: Any, run: Run) -> Any:
    """Settings or messages with the run's paths cut to file names, since the page is made to be sent on."""
    if isinstance(value, dict):
        return {key: _without_folders(item, run) for key, item in value.items()}
    if isinstance(value, list):
        return [_without_folders(item, run) for item in value]
    if isinstance(value, str):
        for path in [*(item["path"] for item in run.record["inputs"]), run.config.output]:
            value = value.replace(path, Path(path).name)
    return value


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(p=p_text, share=share_text, counted=counted, number=number_text)
    environment.globals.update(_LIMITS, NO_CHROMOSOME=NO_CHROMOSOME)
    return environment.get_template("report.html")
