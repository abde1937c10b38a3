import json

import pytest

import acaf_app.shell.actions  # noqa: F401 (registers the actions)
from acaf_app.components.controls import action_button, job_button


def test_a_button_carries_its_request():
    button = job_button("Refit", "fit", "0123456789ab", model="acf")
    request = json.loads(button.to_plotly_json()["props"]["data-request"])
    assert request == {"job": "fit", "subject": "0123456789ab", "arguments": {"model": "acf"}}


@pytest.mark.parametrize(
    ("build", "error", "named"),
    [
        (lambda: action_button("Delete", "delet", analysis="a"), LookupError, "delet"),
        (lambda: action_button("Delete", "delete", analyses="a"), TypeError, "analyses"),
        (lambda: job_button("Refit", "refit", "a"), LookupError, "refit"),
        (lambda: job_button("Refit", "fit", "a", modle="acf"), TypeError, "modle"),
    ],
)
def test_a_misspelt_button_fails_when_it_is_built(build, error, named):
    with pytest.raises(error, match=named):
        build()
