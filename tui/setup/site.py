"""The site, its turbine and its broker: from flags, and from questions where no flag was given."""

import re
import socket
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import click

from edge.commissioning.draft import Draft
from edge.config.broker import Broker
from edge.config.file import CREDENTIALS
from edge.config.model import SITE_ID_PATTERN
from estimator.errors import InputError
from estimator.files.projects.plant import DEFAULT_MODEL, PlantKeys, built_in
from estimator.files.settings import refused_in
from tui.options import ELEVATION, HUB_HEIGHT
from tui.setup.asking import ask, number, until_right

_NO_BROKER = "none"


@dataclass(frozen=True)
class SiteFlags:
    site: str | None
    elevation_m: float | None
    turbine: str | None
    hub_height_m: float | None
    broker: str | None
    username: str | None
    client_id: str | None
    password_file: Path | None
    ca_file: Path | None
    cert_file: Path | None
    key_file: Path | None


def describe_site(draft: Draft, flags: SiteFlags, is_guided: bool) -> None:
    def settle(flag: object, question: str, default: object, take: Callable[[str], None]) -> None:
        if flag is not None:
            take(str(flag))
        elif is_guided:
            until_right(lambda: take(ask(question, default)))

    def take_elevation(text: str) -> None:
        draft.set("site", "elevation_m", number(text, ELEVATION) if text else None)

    def take_hub_height(text: str) -> None:
        draft.set("turbine", "hub_height_m", number(text, HUB_HEIGHT))

    site = draft.get("site", "id") or re.sub(r"[^A-Za-z0-9_-]", "-", socket.gethostname())
    settle(flags.site, "The site's id", site, lambda text: _take_site(draft, text))
    if draft.get("site", "id") is None:
        raise InputError("the site has no id yet. Give --site.")
    settle(flags.elevation_m, "The ground's elevation in m", draft.get("site", "elevation_m"), take_elevation)
    if flags.turbine or not (draft.get("turbine", "curve") or draft.get("turbine", "rated_power_kw")):
        model = draft.get("turbine", "model") or DEFAULT_MODEL
        settle(flags.turbine, "The turbine to estimate for", model, lambda text: _take_turbine(draft, text))
    hub_height_m = draft.get("turbine", "hub_height_m") or PlantKeys().hub_height_m
    settle(flags.hub_height_m, "Its hub height in m", hub_height_m, take_hub_height)
    url = draft.get("mqtt", "url") or _NO_BROKER
    settle(flags.broker, "The broker, such as mqtts://host:8883", url, lambda text: _take_broker(draft, text))
    _take_login(draft, flags)
    if is_guided and draft.get("mqtt", "url"):
        _ask_for_login(draft, flags)
    draft.refuse_if_wrong()


def _take_site(draft: Draft, site_id: str) -> None:
    if not re.match(SITE_ID_PATTERN, site_id):
        raise InputError("a site's id has up to 64 letters, digits, _ and -, and no spaces.")
    draft.name_site(site_id)


def _take_turbine(draft: Draft, model: str) -> None:
    with refused_in("the turbine"):
        built_in(model)
    draft.set("turbine", "model", model)
    draft.set("turbine", "curve", None)


def _take_broker(draft: Draft, url: str) -> None:
    if url == _NO_BROKER:
        draft.remove("mqtt")
        return
    with refused_in("the broker"):
        broker = Broker(url)
    if not broker.tls:
        for key in ("ca_file", "cert_file", "key_file"):
            draft.set("mqtt", key, None)
    draft.set("mqtt", "url", url)


def _take_login(draft: Draft, flags: SiteFlags) -> None:
    given = {key: value for key in ("username", "client_id", *CREDENTIALS) if (value := getattr(flags, key))}
    if given and not draft.get("mqtt", "url"):
        raise InputError(f"--{next(iter(given)).replace('_', '-')} needs a broker. Give --broker.")
    for key, value in given.items():
        if key in CREDENTIALS:
            draft.use_file(key, value)
        else:
            draft.set("mqtt", key, value)


def _ask_for_login(draft: Draft, flags: SiteFlags) -> None:
    def take_authority() -> None:
        former = draft.get("mqtt", "ca_file")
        if (name := ask("The file of its CA, unless that is a public one", former)) and name != former:
            draft.use_file("ca_file", Path(name).expanduser())

    if not flags.username:
        draft.set("mqtt", "username", ask("The user name there, if any", draft.get("mqtt", "username")) or None)
    if draft.get("mqtt", "username") and not flags.password_file:
        question = "The password" + " (Enter keeps it)" * bool(draft.get("mqtt", "password_file"))
        if password := click.prompt(question, default="", hide_input=True, show_default=False):
            draft.set_password(password)
    if not flags.ca_file and str(draft.get("mqtt", "url")).startswith(("mqtts:", "wss:")):
        until_right(take_authority)
