"""The console's answer to a request that fails."""

from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.exceptions import HTTPException

from ensemble.errors import Code, EnsembleError

_CODES = {
    401: Code.FORBIDDEN,
    403: Code.FORBIDDEN,
    404: Code.NOT_FOUND,
    413: Code.TOO_LARGE,
}


def error_response(error: Exception) -> JSONResponse:
    """`code`, `cause` and `cure` in a page's words, and `error`, which is the last two together."""
    status = error.status_code if isinstance(error, HTTPException) else 400
    coded = _coded(error)
    body = {"error": coded.for_a_page, "code": coded.code, "cause": coded.cause, "cure": coded.cure}
    # A file's name may hold half a surrogate pair, which UTF-8 cannot.
    return JSONResponse(
        {name: text.encode(errors="replace").decode() for name, text in body.items()}, status
    )


def _coded(error: Exception) -> EnsembleError:
    if isinstance(error, EnsembleError):
        return error
    if isinstance(error, HTTPException):
        return EnsembleError(error.detail, code=_CODES.get(error.status_code))
    if isinstance(error, RequestValidationError):
        first = error.errors()[0]
        return EnsembleError(f"{first['loc'][-1]}: {first['msg']}.", code=Code.INVALID)
    return EnsembleError(str(error), code=Code.INVALID)
