"""Sends a notification through a Prefect block when a study fails and when it recovers."""

import logging
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, cast
from uuid import UUID

import httpx
from prefect.blocks.abstract import NotificationBlock
from prefect.blocks.core import Block
from prefect.blocks.notifications import CustomWebhookNotificationBlock, SlackWebhook
from prefect.blocks.system import Secret
from prefect.variables import Variable

from netmig.audit.fingerprint import digest
from netmig.errors import InputError, NetmigError, listing
from netmig.present.terminal import complain, printable
from netmig.study import load_study

LONGEST_CAUSE = 1500


@dataclass(frozen=True)
class Outcome:
    """The result of one study in a scheduled run."""

    study: str
    message: str
    failed: bool = False
    is_transient: bool = False
    # The seconds that a server asked netmig to wait.
    retry_after: float = 0


def study_name(study: str, overrides: Sequence[str]) -> str:
    """Return a study's name, or its path if the file cannot be read."""
    try:
        return load_study(study, overrides).name
    except NetmigError:
        return study


def names_a_block(target: str) -> bool:
    """Whether it is a saved block's type/name, rather than an address."""
    return re.fullmatch(r"[a-z0-9-]+/[a-z0-9-]+", target) is not None


def block_for(target: str) -> NotificationBlock:
    """The block that sends to an address, or the saved one of that name."""
    if not names_a_block(target):
        return _block_for_address(target)
    try:
        saved = Block.load(target)
    except (ValueError, KeyError):
        saved = None
    if isinstance(saved, Secret):
        return _block_for_address(str(saved.get()))
    if not isinstance(saved, NotificationBlock):
        raise InputError(
            f"--notify {target}: Prefect has no such notification block. `prefect block ls` lists "
            "those that it has."
        )
    return saved


def notification_block_name(target: str, deployment: str) -> str:
    """Return the name of a block for the target. An address is first saved as a Secret block."""
    if names_a_block(target):
        block_for(target)
        return target
    Secret(value=target).save(_block_name(deployment), overwrite=True)
    return f"secret/{_block_name(deployment)}"


def notification_block_id(target: str, deployment: str) -> UUID:
    """A saved block through which the server can send. It cannot use a Secret block."""
    block = block_for(target)
    return block._block_document_id or cast(
        UUID, block.save(_block_name(deployment), overwrite=True)
    )


def send(target: str | NotificationBlock, subject: str, body: str) -> str | None:
    """Send a message. On failure, return the cause, without revealing the address."""
    try:
        block = block_for(target) if isinstance(target, str) else target
        with block.raise_on_failure():
            # Called from plain code, Prefect waits for it.
            _ = block.notify(printable(body), printable(f"netmig: {subject}"))
    except NetmigError as error:
        cause = str(error).rstrip(".")
    except httpx.HTTPStatusError as error:
        cause = f"the server answered {error.response.status_code}"
    except Exception as error:
        cause = type(error).__name__
    else:
        return None
    return f"The notification '{subject}' could not be sent ({cause}). Check --notify."


def report_changes(target: str, warehouse: str, outcomes: Mapping[str, Outcome]) -> str | None:
    """Notify the target of the studies that have begun to fail, and of those that recovered.

    A Prefect variable records each failure already reported. If a message cannot be sent, the
    cause is returned and the next scheduled run tries again.
    """
    keys = {study: f"netmig-failing-{digest(target, warehouse, study)[:16]}" for study in outcomes}
    failing = {study for study, key in keys.items() if Variable.get(key) is not None}
    changes = {study: o for study, o in outcomes.items() if o.failed != (study in failing)}
    problem = None
    for failed, verb in ((True, "failed"), (False, "recovered")):
        changed = {study: o for study, o in changes.items() if o.failed == failed}
        if not changed:
            continue
        subject = f"{listing((outcome.study for outcome in changed.values()), 3)} {verb}"
        lines = [outcome.message[:LONGEST_CAUSE] for outcome in changed.values()]
        lines.append(f"The warehouse is {warehouse}.")
        if failed:
            lines.append("Its published estimates are intact. You will be notified on recovery.")
        if unsent := send(target, subject, "\n".join(lines)):
            problem = unsent
            continue
        for study, outcome in changed.items():
            if failed:
                Variable.set(keys[study], outcome.study[:200], tags=["netmig"], overwrite=True)
            else:
                Variable.unset(keys[study])
    return problem


def report_crash(parameters: Mapping[str, Any], cause: str) -> None:
    """Report a scheduled run that ended before it could send its own notification."""
    if not parameters.get("notify"):
        return
    outcomes = {}
    for study in parameters["studies"]:
        name = study_name(study, parameters.get("overrides") or [])
        outcomes[study] = Outcome(name, f"{name}: the scheduled run crashed. {cause}", failed=True)
    if problem := report_changes(parameters["notify"], parameters["warehouse"], outcomes):
        complain(problem)


def _block_name(deployment: str) -> str:
    return f"netmig-notify-{digest(deployment)[:12]}"


def _block_for_address(address: str) -> NotificationBlock:
    from apprise import Apprise

    # It would log the address.
    logging.getLogger("apprise").disabled = True
    if Apprise.instantiate(address):
        # It passes any address to Apprise and, unlike its abstract parent, can be saved.
        return SlackWebhook(url=address)
    if re.match(r"https?://[^/\s]+\S*\Z", address, re.IGNORECASE):
        return CustomWebhookNotificationBlock(
            name="netmig",
            url="{{address}}",
            secrets={"address": address},
            json_data={
                "subject": "{{subject}}",
                "body": "{{body}}",
                "text": "{{subject}}\n{{body}}",
            },
        )
    raise InputError(
        "--notify is not a valid notification address. Give a webhook as https://..., "
        "mail as mailtos://user:password@host?to=..., or a saved Prefect block as type/name."
    )
