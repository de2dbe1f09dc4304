"""GWAS-VCF, whose results lie inside a sample column for each study, seen as a plain table."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from diggof.errors import InputError
from diggof.io.tables.reader import Header, Table, stream_columns
from diggof.io.tables.values import show

_SITE = ("CHROM", "POS", "ID", "REF", "ALT")
_FIELDS = ("ES", "SE", "LP", "EZ", "AF", "SS", "NS")
_ID, _ALT, _FILTER, _FORMAT = 2, 4, 6, 8


def is_vcf(header: Header) -> bool:
    return header.names[: len(_SITE)] == _SITE and header.names[_FORMAT : _FORMAT + 1] == ("FORMAT",)


class GwasVcf:
    """One study of the file. `header` names the site's columns, FILTER, and the fields of the first rows."""

    def __init__(self, header: Header, study: str | None) -> None:
        self._source, file, studies = header, header.path.name, header.names[_FORMAT + 1 :]
        formats = set(next(stream_columns(header, [_FORMAT])).columns[_FORMAT])
        keys = {key for text in formats for key in text.split(":")}
        if not keys & {"ES", "LP", "EZ"}:
            raise InputError(f"{file} is a VCF with no GWAS results (ES, LP or EZ). Give genotypes as `ld_panel`.")
        if study not in studies and (study or len(studies) != 1):
            raise InputError(f"{file} holds the studies {show(studies, 20)}. Choose with `columns: {{suffix: NAME}}`.")
        self._study = _FORMAT + 1 + (studies.index(study) if study else 0)
        self._fields = [key for key in _FIELDS if key in keys]
        self.header = replace(header, names=(*_SITE, "FILTER", *self._fields))

    def parts(self) -> Iterator[Table]:
        """A row for each ALT allele."""
        wanted = [*range(len(_SITE)), _FILTER, _FORMAT, self._study]
        for part in stream_columns(self._source, wanted):
            rows, lines = [], []
            records = zip(part.lines.tolist(), *(part.columns[column] for column in wanted), strict=True)
            for line, *site, alts, verdict, keys, values in records:
                given = dict(zip(keys.split(":"), values.split(":"), strict=False))  # VCF may omit the last fields
                cells = [given.get(key, ".") for key in self._fields]
                for number, alt in enumerate(alts.split(",")):
                    own = [_of_allele(cell.split(","), number) for cell in cells] if "," in alts else cells
                    rows.append((*site, alt, "." if verdict == "PASS" else verdict, *own))
                    lines.append(line)
            yield Table(self.header, np.array(lines), dict(enumerate(map(list, zip(*rows, strict=True)))))


def _of_allele(values: Sequence[str], number: int) -> str:
    return values[number] if number < len(values) else "."
