"""Run a Snakemake script with only this interpreter's own packages.

Snakemake's preamble puts its site-packages on the path, where a step would find any package that its
environment lacks. They are taken away again, with all but Snakemake that was imported from them, before the
step starts.
"""

import sys
from pathlib import Path

PREAMBLE_END = "######## snakemake preamble end #########"


def main(arguments):
    scope = {"__name__": "__main__"}
    if arguments[0] == "-c":
        exec(arguments[1], scope)
        return
    preamble, _, body = Path(arguments[0]).read_text(encoding="utf-8").partition(PREAMBLE_END)
    assert body, "Snakemake's preamble has changed"
    own = list(sys.path)
    scope["__file__"] = arguments[0]
    exec(preamble, scope)
    _ = scope["snakemake"].params  # loads what Snakemake's object imports on first use
    borrowed = tuple(path for path in sys.path if path not in own and "site-packages" in Path(path).parts[-1:])
    sys.path[:] = [path for path in sys.path if path not in borrowed]
    for name, module in list(sys.modules.items()):
        if name.partition(".")[0] != "snakemake" and (getattr(module, "__file__", None) or "").startswith(borrowed):
            del sys.modules[name]
    with Path(scope["snakemake"].log[0] + ".python").open("w", encoding="utf-8") as witness:
        witness.write(sys.prefix)
    exec(compile(body, arguments[0], "exec"), scope)


if __name__ == "__main__":
    main(sys.argv[1:])
