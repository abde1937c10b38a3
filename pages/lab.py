"""How does the model behave?"""

from dash import register_page
from dash.development.base_component import Component

from acaf_app.components.blocks import heading, stack, tabs
from acaf_app.locations import url
from acaf_app.sections.lab.forms import STUDY_FORMS, study_form
from acaf_app.sections.lab.results import run_view, runs_card
from acaf_app.services import workspace
from acaf_app.shell.frame import page
from acaf_core.workspace import list_runs, open_run

register_page(__name__, path="/lab", title="Lab · AcAF Monitor")


@page("run")
def layout(study: str = "recovery", run: str = "") -> Component:
    shown = open_run(workspace(), run) if run else None
    study = shown.study if shown else study if study in STUDY_FORMS else "recovery"
    return stack(
        heading("Lab", "Try the model on simulated data, where the truth is known."),
        tabs(
            "Studies",
            {form.title: url("lab", study=name) for name, form in STUDY_FORMS.items()},
            STUDY_FORMS[study].title,
        ),
        study_form(study, workspace(), shown.arguments if shown else {}),
        run_view(shown) if shown else None,
        runs_card(list_runs(workspace())),
    )
