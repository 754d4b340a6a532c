"""Asks a Prefect server what happened, through the API that its UI uses."""

import time

import httpx

from office import DEADLINE, living_processes, wait_for

NEVER = "0 0 29 2 *"


class Api:
    def __init__(self, ui):
        self.ui, self.url = ui, f"{ui}/api"
        self.client = httpx.Client(trust_env=False, timeout=DEADLINE)

    def call(self, path, **body):
        # 503 is its answer while its SQLite file is busy.
        while (answer := self.client.post(f"{self.url}/{path}", json=body)).status_code == 503:
            time.sleep(0.2)
        return answer.raise_for_status().content and answer.json()

    def find(self, kind, key, value):
        return self.call(f"{kind}/filter", **{kind: {key: {"any_": [value]}}})

    def children(self, parent):
        runs = {"parent_flow_run_id": {"any_": [parent]}}
        return self.call("flow_runs/filter", flow_runs=runs, sort="START_TIME_ASC")

    def runs_of(self, deployment, *states):
        time.sleep(0.2)
        return self.call(
            "flow_runs/filter",
            deployments={"name": {"any_": [deployment]}},
            flow_runs={"state": {"type": {"any_": states}}},
        )

    def deployment(self, name):
        return self.find("deployments", "name", name)[0]

    def fire(self, name, state="SCHEDULED"):
        path = f"deployments/{self.deployment(name)['id']}/create_flow_run"
        return self.call(path, state={"type": state})

    def propose(self, run, state, name=None):
        """Ask for a state as a worker does, and return the name of the state that is granted."""
        answer = self.call(f"flow_runs/{run['id']}/set_state", state={"type": state, "name": name})
        return answer["state"]["name"]


def assert_stops_cleanly(schedule, number):
    family = schedule.descendants()
    assert family
    schedule.send(number)
    assert schedule.finish() == 0
    assert "Traceback" not in schedule.output
    assert schedule.output.splitlines()[-1].startswith("Stopped.")
    wait_for(lambda: not family & living_processes().keys(), "the children to end")
