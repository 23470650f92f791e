"""One signed POST of a plan. Messages name the host alone, since an address may hold a key."""

import asyncio
import time

import httpx

from daemon.common.errors import PublishError
from daemon.config import Config
from daemon.publish.folder import plan_as_json, plan_name
from daemon.publish.signing import signature_headers, signing_key
from daemon.records.plan import Plan


def post_plan(plan: Plan, config: Config) -> None:
    url, timeout_s = httpx.URL(config.publish.url or ""), config.publish.timeout_s
    body = plan_as_json(plan)
    # A restored backup uses run numbers again, so the time of the run is a part of the id.
    message_id = f"{plan_name(plan)}-{int(plan.ran_at.timestamp())}"
    headers = signature_headers(signing_key(config), message_id, int(time.time()), body)
    try:
        status = asyncio.run(_post(url, body, headers, timeout_s))
    except TimeoutError:
        raise PublishError(f"{url.host} did not answer within {timeout_s:g} s") from None
    except httpx.ConnectError as error:
        raise PublishError(f"cannot connect to {url.host}: {error}") from None
    except httpx.HTTPError as error:
        raise PublishError(f"{url.host} broke off ({type(error).__name__})") from None
    if not httpx.codes.is_success(status):
        advice = "; redirects are not followed" if httpx.codes.is_redirect(status) else ""
        raise PublishError(f"{url.host} answered with status {status}{advice}")


async def _post(url: httpx.URL, body: bytes, headers: dict[str, str], timeout_s: float) -> int:
    """Asynchronous for the sake of one deadline, which a reply that trickles in cannot extend."""
    headers = {"content-type": "application/json", "user-agent": "windcommit", **headers}
    async with (
        httpx.AsyncClient(timeout=None) as client,
        asyncio.timeout(timeout_s),
        client.stream("POST", url, content=body, headers=headers) as reply,
    ):
        return reply.status_code
