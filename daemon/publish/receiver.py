"""One signed POST of a plan. Messages name the host alone, since an address may hold a key."""

import asyncio
import time
from email.utils import parsedate_to_datetime

import httpx

from daemon.common.errors import PublishError
from daemon.config import Config
from daemon.publish.folder import plan_as_json, plan_name
from daemon.publish.signing import signature_headers, signing_secret
from daemon.records.plan import Plan

_NOT_ABOUT_THE_SIGNATURE = (410, 429, 502, 503, 504)


def post_plan(plan: Plan, config: Config) -> None:
    url, timeout_s = httpx.URL(config.publish.url or ""), config.publish.timeout_s
    body = plan_as_json(plan)
    # A restored backup uses run numbers again, so the time of the run is a part of the id.
    message_id = f"{plan_name(plan)}-{int(plan.ran_at.timestamp())}"
    secret = signing_secret(config)

    def post(*keys: bytes) -> httpx.Response:
        headers = signature_headers(keys, message_id, int(time.time()), body)
        return asyncio.run(_post(url, body, headers, timeout_s))

    try:
        reply = post(*filter(None, secret))
        if all(secret) and reply.is_error and reply.status_code not in _NOT_ABOUT_THE_SIGNATURE:
            reply = post(secret.literal)  # for a receiver that expects one signature alone
    except TimeoutError:
        raise PublishError(f"{url.host} did not answer within {timeout_s:g} s") from None
    except httpx.ConnectError as error:
        raise PublishError(f"cannot connect to {url.host}: {error}") from None
    except httpx.HTTPError as error:
        raise PublishError(f"{url.host} broke off ({type(error).__name__})") from None
    if not reply.is_success:
        advice = "; redirects are not followed" if reply.is_redirect else ""
        raise PublishError(
            f"{url.host} answered with status {reply.status_code}{advice}",
            pause_s=_seconds_until(reply.headers.get("retry-after", "0")),
            is_final=reply.status_code == httpx.codes.GONE,
        )


def _seconds_until(retry_after: str) -> float:
    """The header holds seconds or a date."""
    try:
        if retry_after.isdecimal():
            return float(retry_after)
        return max(0.0, parsedate_to_datetime(retry_after).timestamp() - time.time())
    except (ValueError, OverflowError):
        return 0.0


async def _post(
    url: httpx.URL, body: bytes, headers: dict[str, str], timeout_s: float
) -> httpx.Response:
    """Asynchronous for the sake of one deadline, which a reply that trickles in cannot extend."""
    headers = {"content-type": "application/json", "user-agent": "windcommit", **headers}
    async with (
        httpx.AsyncClient(timeout=None) as client,
        asyncio.timeout(timeout_s),
        client.stream("POST", url, content=body, headers=headers) as reply,
    ):
        return reply
