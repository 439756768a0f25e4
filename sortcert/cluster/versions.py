"""Finds out what differs between this machine's software and a scheduler's or a worker's.

A difference often does no harm, so it stops nothing. But when it does harm, Dask's errors do not name it.
"""

import asyncio
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

PACKAGES = ["sortcert"]  # beside those that Dask reports of itself
ADVICE = "Install the same versions on every machine."


def difference(who: str, report: Mapping[str, Any]) -> str | None:
    """A sentence on the versions in one of Dask's reports, if they are not this machine's."""
    from distributed.versions import get_versions

    theirs, ours = _versions(report), _versions(get_versions(PACKAGES))
    if not (names := [name for name in ours if name in theirs and theirs[name] != ours[name]]):
        return None
    there, here = (" and ".join(f"{name} {each[name]}" for name in names) for each in (theirs, ours))
    return f"{who} has {there}, and this machine has {here}"


def ask_scheduler(address: str, seconds: float) -> Mapping[str, Any]:
    """The scheduler's report, or an empty one. This needs no client, which may be unable to talk to it."""
    from distributed import Security, rpc

    async def ask() -> Mapping[str, Any]:
        async with rpc(address, connection_args=Security().get_connection_args("client")) as scheduler:
            report: Mapping[str, Any] = await asyncio.wait_for(scheduler.versions(packages=PACKAGES), seconds)
            return report

    try:
        with ThreadPoolExecutor(1) as thread:  # in a notebook, this one has an event loop already
            return thread.submit(asyncio.run, ask()).result()
    except Exception:
        return {}


def _versions(report: Mapping[str, Any]) -> dict[str, str]:
    packages = report.get("packages", {})
    python = ".".join(str(packages.get("python", "")).split(".")[:2])
    found = {"Python": python, "Dask": packages.get("distributed"), "sortcert": packages.get("sortcert")}
    return {name: version for name, version in found.items() if version}
