"""A check as JUnit's XML, which CI services show as tests: one for each run of the baseline."""

from xml.etree import ElementTree

from pfmtrlp_cli.base.printable import printable
from pfmtrlp_cli.bench.regression import Comparison
from pfmtrlp_cli.bench.results import Results
from pfmtrlp_cli.report.verdicts import incompleteness


def to_junit(results: Results, comparison: Comparison | None, source: str) -> bytes:
    """Without a comparison, the run was stopped, and that is the one failure."""
    faults: dict[str, list[str]] = {"the benchmark": [incompleteness(results) or "it was stopped"]}
    if comparison:
        faults = {label: [] for label in comparison.compared}
        for label, change in comparison.regressions:
            faults.setdefault(label, []).append(change)
    counts = {"tests": str(len(faults)), "failures": str(sum(map(bool, faults.values())))}
    root = ElementTree.Element("testsuites", counts)
    name = printable(f"pfmtrlp against {source}")
    suite = ElementTree.SubElement(root, "testsuite", counts, name=name, errors="0")
    for label, changes in faults.items():
        case = ElementTree.SubElement(suite, "testcase", classname="pfmtrlp", name=printable(label))
        if changes:
            failure = ElementTree.SubElement(case, "failure", message=printable("; ".join(changes)))
            lines = [f"{label}: {change}" for change in changes]
            lines += comparison.notes if comparison else []
            failure.text = "\n".join(map(printable, lines))  # GitLab shows this, not the message
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="utf-8", xml_declaration=True) + b"\n"
