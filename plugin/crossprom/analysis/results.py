"""Results as plain data, and the folder in which an analysis leaves them."""

import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from importlib.metadata import version
from typing import Any

import numpy as np

from crossprom.analysis.cohort import Cohort
from crossprom_scoring.psychometrics.estimation import Unavailable

Results = dict[str, Any]

RESULTS_FILE = "results.json"
REPORT_FILE = "report.html"


def heading(analysis: str, cohort: Cohort) -> Results:
    return {
        "format": 1,
        "analysis": analysis,
        "crossprom": version("crossprom"),
        "source": cohort.source,
        "instrument": cohort.instrument.id if cohort.instrument else None,
        "title": cohort.title,
        "practice": cohort.practice,
    }


def plain(value: object) -> Any:
    """As JSON holds it. A statistic that could not be had is ``{"unavailable": reason}``."""
    match value:
        case Unavailable(reason):
            return {"unavailable": reason}
        case Mapping():
            return {key: plain(each) for key, each in value.items()}
        case np.ndarray() | np.generic():
            return plain(value.tolist())
        case list() | tuple():
            return [plain(each) for each in value]
        case float():
            return float(f"{value:.10g}")  # later digits differ between processors
    if is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in fields(value)}
    return value


def results_bytes(results: Results) -> bytes:
    return json.dumps(results, indent=1, ensure_ascii=False, allow_nan=False).encode() + b"\n"
