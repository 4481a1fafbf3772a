"""Agreement statistics and the Bland–Altman plot for a table of counts."""

import dataclasses
import re
import unicodedata
from collections.abc import Sequence
from itertools import compress
from pathlib import Path

import numpy as np

from analysis.agreement import Agreement, friedman, measure_agreement, relative_errors
from analysis.arrays import Floats
from analysis.charts import Chart, padded
from analysis.errors import BadInput
from analysis.recordings.tables import _MISSING, column_key, read_table

_SUMMARIES = {"total", "totals", "sum", "mean", "average", "median", "sd"}


@dataclasses.dataclass(frozen=True)
class Counts:
    reference: Floats
    devices: dict[str, Floats]
    conditions: list[str] | None


def read_counts(
    path: Path, reference: str, devices: Sequence[str], condition: str | None = None
) -> Counts:
    names = [column_key(name) for name in (reference, *devices)]
    if len(set(names)) < len(names):
        raise BadInput("The reference and each device must be different columns.")
    table = read_table(
        path, lambda row: len(row) > 1 and bool(set(names) & set(row)), f"a column '{reference}'"
    )
    for column in (reference, *devices):
        table.refuse_grouped_thousands(column)
    # A spreadsheet's closing row of totals or means is not a trial.
    table = table.where([column_key(row[0]).rstrip(":") not in _SUMMARIES for row in table.rows])
    counts = Counts(table.numbers(reference), {n: table.numbers(n) for n in devices}, None)
    if not condition:
        return counts
    conditions = [_spelled_alike(text) for text in table.texts(condition)]
    compared = np.isfinite([counts.reference, *counts.devices.values()]).all(axis=0)
    for text, line in compress(zip(conditions, table.line_numbers, strict=True), compared):
        if text in _MISSING - {"none"}:  # "None" can be a condition, as for a walking aid.
            raise BadInput(
                f"{table.name}, line {line}: column '{condition}' is empty, so the trial has no "
                "condition. Fill in every row, also under a merged cell, or leave out --condition."
            )
    return dataclasses.replace(counts, conditions=conditions)


def _spelled_alike(text: str) -> str:
    """Without what only separates words. A sign or a point beside a digit can mean something."""
    text = unicodedata.normalize("NFKC", text).casefold().strip("\"'")
    text = re.sub(r"[\u200b\ufeff\u00ad]|\.$", "", re.sub(r"[\u2010-\u2015\u2212]", "-", text))
    text = re.sub(r"(?<=\d),(?=\d)", ".", " ".join(text.replace("_", " ").split()))
    return re.sub(r"(?<=[^\W\d])[ -]+(?=[^\W\d])|(?<=[^\W\d])-(?=\d)|(?<=\D) | (?=\D)", "", text)


def compare(counts: Counts) -> Agreement:
    """The first device's agreement, holding the others' and the Friedman test across them all."""
    first, *others = (measure_agreement(counts.reference, v, n) for n, v in counts.devices.items())
    if not others:
        return first
    errors = np.column_stack(
        [relative_errors(counts.reference, v) for v in counts.devices.values()]
    )
    return dataclasses.replace(
        first, other_devices=tuple(others), friedman=friedman(errors, counts.conditions)
    )


def bland_altman(reference: Floats, device: Floats, agreement: Agreement) -> Chart:
    assert agreement.limits_of_agreement and agreement.limits_of_agreement_percentile
    both = np.isfinite(reference + device)
    means, differences = (device + reference)[both] / 2, (device - reference)[both]
    low, high = agreement.limits_of_agreement
    chart = Chart(
        f"Bland–Altman plot of {agreement.device}",
        padded(means),
        padded([*differences, low, high], 0.2),
        ("Mean of the two", f"{agreement.device} less the reference. Shaded: the middle 95%."),
        size=(720, 420),
    )
    chart.band(padded(means), agreement.limits_of_agreement_percentile)
    for label, value in (("−1.96 SD", low), ("Bias", (low + high) / 2), ("+1.96 SD", high)):
        chart.rule(value, f"{label}: {value:.2f}")
    chart.marks(means, differences, "ring")
    return chart
