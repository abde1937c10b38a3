"""The lab's forms, and how their fields become a study's arguments."""

import re
from dataclasses import dataclass
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, callback, html
from dash.development.base_component import Component

from acaf_app.components.blocks import card, muted, stack
from acaf_app.components.controls import action_button, choice, field, form, number, text
from acaf_app.roles import only_reads
from acaf_core import InputError
from acaf_core.model import ESTIMATORS, NAMES, PRESETS, checked_parameters
from acaf_core.workspace import Workspace

TYPED = "typed"


@dataclass(frozen=True)
class Study:
    title: str
    question: str
    defaults: dict[str, Any]
    subject: str = ""  # what is simulated, where the form offers no parameters


STUDY_FORMS = {
    "recovery": Study(
        "Simulate and refit",
        "Draw a series from known parameters, fit it, and see how close the estimate comes to the truth.",
        {"source": "sp500", "days": 4000, "estimator": "steady", "seed": 1},
    ),
    "wrong-model": Study(
        "The wrong model",
        "Fit AcF, which has one risk, to data with two; then fit AcAF to data with one. Section 4.2 of the paper.",
        {"source": "sp500", "days": 1000, "seed": 1},
    ),
    "monte-carlo": Study(
        "Monte Carlo",
        "Fit many simulated series to see how the estimates scatter as the sample grows. Table 1 of the paper.",
        {"source": "sp500", "sizes": "1000, 2000, 5000, 10000", "runs": 100, "estimator": "mle", "seed": 1},
    ),
    "factor": Study(
        "Factor model",
        "Check that the worst loss among many stocks approaches the model's distribution. Section 4.3 of the paper.",
        {"sizes": "100, 1000, 10000", "runs": 1000, "seed": 1},
        "One-factor market",
    ),
    "estimators": Study(
        "Estimators",
        "Fit the same series with each estimator, to see where the steady one's prior helps and where it misleads.",
        {"days": 1000, "runs": 50, "seed": 1},
        "The paper's three fits",
    ),
    "price-limit": Study(
        "Price limits",
        "Hold the worst days at a limit, as some exchanges do, and see what that does to each estimator's tail index.",
        {"source": "sp500", "days": 4000, "runs": 20, "seed": 1},
    ),
}


def study_form(name: str, workspace: Workspace, used: dict[str, Any]) -> Component:
    """`used` holds the arguments of the run on show, which the form takes up."""
    study = STUDY_FORMS[name]
    values = study.defaults | used
    source = values.get("source")
    sources = {key: f"Paper: {preset.title}" for key, preset in PRESETS.items()} | {TYPED: "Typed parameters"}
    sources |= {analysis.id: f"Fit: {analysis.manifest.name}" for analysis in workspace.readable()}
    sizes = ", ".join(map(str, used["sizes"])) if "sizes" in used else values.get("sizes", "")
    fields = {
        "source": lambda: choice(
            "source", "Parameters", sources, source if isinstance(source, str) else TYPED, id="lab-source"
        ),
        "days": lambda: number("days", "Days", values["days"], allowDecimal=False),
        "sizes": lambda: text("sizes", "Numbers of stocks" if name == "factor" else "Numbers of days", sizes),
        "runs": lambda: number("runs", "Runs for each", values["runs"], allowDecimal=False),
        "estimator": lambda: choice("estimator", "Estimator", dict(ESTIMATORS), values["estimator"]),
        "seed": lambda: number("seed", "Random seed", values["seed"], allowDecimal=False),
    }
    grid = html.Div([fields[key]() for key in study.defaults], className="fields")
    typed = None if source is None else _typed_parameters(source)
    return card(
        study.title,
        form(grid, typed, action_button("Run", "run_study", look="primary", study=name)),
        lead=study.question,
    )


def _typed_parameters(source: Any) -> Component:
    values = PRESETS[source].params if isinstance(source, str) else source
    inputs = [field(f"typed.{name}", dmc.TextInput(label=name, value=str(values.get(name, "")))) for name in NAMES]
    hint = muted("Leave the deltas empty for a model with one risk.")
    return html.Div(
        stack(dmc.SimpleGrid(inputs, cols=4, maw=720), hint, className="tight"),
        id="lab-typed",
        hidden=isinstance(source, str),
    )


@callback(Output("lab-typed", "hidden"), Input("lab-source", "value"), prevent_initial_call=True)
@only_reads
def reveal_typed(source: str) -> bool:
    return source != TYPED


def study_arguments(name: str, workspace: Workspace, given: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    """A title for the run, and the study's arguments."""
    arguments = {key: given.get(key, default) for key, default in STUDY_FORMS[name].defaults.items()}
    if any(value in (None, "") for value in arguments.values()):
        raise InputError("Fill in every field of the form.")
    source, title = arguments.get("source", ""), STUDY_FORMS[name].subject
    if source == TYPED:
        typed = {key: str(value).replace("−", "-") for key, value in given["typed"].items() if str(value).strip()}
        checked_parameters(typed)
        title, arguments["source"] = "Typed parameters", {key: float(value) for key, value in typed.items()}
    elif source in PRESETS:
        title = PRESETS[source].title
    elif source:
        analysis = workspace.open(source)
        title, arguments["source"] = analysis.manifest.name, dict(analysis.fit.params)
    if "sizes" in arguments:
        sizes = re.split(r"[,;\s]+", str(arguments["sizes"]).strip(", "))
        if not all(re.fullmatch(r"[1-9][0-9]*", size) for size in sizes):
            raise InputError("Give the sizes as whole numbers with commas between them, such as 1000, 5000.")
        arguments["sizes"] = [int(size) for size in sizes]
    return title, arguments
