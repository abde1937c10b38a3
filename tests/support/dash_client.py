"""The requests that a page makes, without a browser."""

import json
from urllib.parse import urlsplit

from tests.support.server import wait_for


class Page:
    def __init__(self, server):
        self.server = server
        self.callbacks = server.request("GET", "/_dash-dependencies").json()

    def call(self, *values, trigger, **query):
        callback = next(one for one in self.callbacks if one["inputs"][0]["id"] == trigger)
        names = [] if callback["no_output"] else callback["output"].strip(".").split("...")
        outputs = [dict(zip(("id", "property"), name.split("."), strict=True)) for name in names]
        body = {
            "output": callback["output"],
            "outputs": outputs[0] if len(outputs) == 1 else outputs,
            "inputs": [one | {"value": value} for one, value in zip(callback["inputs"], values, strict=True)],
            "changedPropIds": [f"{trigger}.{callback['inputs'][0]['property']}"],
        }
        response = self.server.request("POST", "/_dash-update-component", json=body, params=query)
        assert response.ok, f"{response.status_code}: {response.text}"
        return response.json() if response.content else {}

    def text(self, address):
        """The page's components, as JSON text."""
        parts = urlsplit(address)
        answer = self.call(parts.path, parts.query and f"?{parts.query}", None, trigger="_pages_location")
        return json.dumps(answer["response"]["_pages_content"], ensure_ascii=False)

    def act(self, action, **arguments):
        """Press a button. Returns what changes around the page, by component id."""
        return self.call({"action": action, "arguments": arguments}, trigger="action-request").get("sideUpdate", {})

    def notice(self, action, **arguments):
        notices = self.act(action, **arguments).get("notices", {}).get("sendNotifications", [])
        return " ".join(str(notice["message"]) for notice in notices)

    def run_job(self, kind, subject, pause=0.03, **arguments):
        """Press a job's button, and poll its background callback to the end."""
        request = {"job": kind, "subject": subject, "arguments": arguments}
        started = self.call(request, trigger="job-request")
        handles = {name: started[name] for name in ("cacheKey", "job")}
        polled = wait_for(
            lambda: self.call(request, trigger="job-request", **handles).get("response"), 240, kind, pause
        )
        return polled["job-outcome"]["data"]
