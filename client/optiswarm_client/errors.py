"""What the client raises."""

from typing import Any

import httpx


class OptiswarmError(Exception):
    """The base of all the others."""


class ApiError(OptiswarmError):
    """The service refused a request. `detail` is its explanation, and `errors` point at the fields."""

    def __init__(
        self, detail: str, status: int = 0, errors: list[dict[str, Any]] | None = None, request_id: str | None = None
    ) -> None:
        super().__init__(detail)
        self.detail, self.status, self.errors, self.request_id = detail, status, errors or [], request_id


class InputError(ApiError, ValueError):
    """Bad input. Nothing was stored."""


class NotFoundError(ApiError, LookupError):
    """There is no such thing, or it is another team's."""


class UnreachableError(OptiswarmError, ConnectionError):
    """No Optiswarm service answered, after all retries."""


class FailedError(OptiswarmError):
    """The job or experiment ended as `failed`."""


class NoResultError(OptiswarmError):
    """The job has no best point, or none yet."""


class WaitTimeoutError(OptiswarmError, TimeoutError):
    """The time given to `wait` is up. The work goes on."""


class TrialFailedError(OptiswarmError):
    """Raise it in your function to mark the trial as failed, with this message. The search goes on."""


def api_error_of(reply: httpx.Response) -> ApiError:
    try:
        problem = reply.json()
        detail, errors = str(problem["detail"]), problem.get("errors")
    except (ValueError, LookupError, TypeError):  # a proxy's page
        moved = f", pointing to {reply.headers['location']}" if reply.has_redirect_location else ""
        detail, errors = f"{reply.url} answered {reply.status_code} {reply.reason_phrase}{moved}.", None
    kind = {404: NotFoundError, 413: InputError, 422: InputError}.get(reply.status_code, ApiError)
    return kind(detail, reply.status_code, errors, reply.headers.get("x-request-id"))
