"""ORE's own process: `python -I run_ore.py FOLDER...` runs each folder's `ore.xml`, and writes its `reports.json`.

ORE bundles a QuantLib, so this script must import neither that package nor zaronia_ql. It takes the reports from
memory, because ORE's CSV files round them.
"""

import json
import sys
from pathlib import Path

import ORE


def columns(report):
    def dates(place):
        return [day.ISO() if day != ORE.Date() else None for day in report.dataAsDate(place)]

    readers = [report.dataAsSize, report.dataAsReal, report.dataAsString, dates]  # by ORE's number for the type
    return {report.header(at): list(readers[report.columnType(at)](at)) for at in range(report.columns())}


def run(folder):
    """From files: a run from `ORE.InputParameters` forgets the added holidays without a word."""
    parameters = ORE.Parameters()
    parameters.fromFile(str(folder / "ore.xml"))
    app = ORE.OREApp(parameters)
    app.run()
    wanted = {"npv", "cashflow", "additional_results"} & set(app.getReportNames())
    (folder / "reports.json").write_text(json.dumps({name: columns(app.getReport(name)) for name in wanted}))
    app.closeLog()


if __name__ == "__main__":
    for name in sys.argv[1:]:
        run(Path(name))
