"""What a failed download leaves under the name of the data."""

import json
import re

from uniqcover.errors import InputError, option, quoted
from uniqcover.io.source.input import Source

_LONGEST_NOTE = 2**13
"""Characters that are examined. An error message is shorter, and a page shows what it is before that."""
_PAGE = r"(?is)(?:<\?xml[^>]*+>\s*+|<!--.*?-->\s*+)*+<(?:!doctype\s+html|(?:html|head|body|title|meta|script|h1)[\s>])"
_REASONS = (
    "bad request|unauthori[sz]ed|forbidden|(?:(?:page|file|entry|repository) )?not found|access denied|"
    "too many requests|rate limit exceeded|internal server error|bad gateway|service (?:temporarily )?unavailable|"
    "gateway time-?out|moved permanently|invalid (?:request|username or password)"
)
_STATUS = rf"(?i)(?:(?:error:? )?(?:[345]\d\d\W{{1,3}})?(?:{_REASONS})[.!]?|error(?: code)?:? \d{{3,4}}(?:\W.*)?)\Z"
_ERROR_KEYS = {"error", "errors", "message", "detail", "error_description", "errormessage"}
_STATUS_KEYS = {"code", "status", "statuscode", "status_code", "documentation_url", "success", "ok", "title", "type"}


def refuse_failed_download(source: Source, of_sets: bool = True) -> None:
    """Refuse a web page, a pointer to the data or a server's complaint, whatever the file is called."""
    text = source.sample[:_LONGEST_NOTE].strip()
    short = len(source.sample) <= _LONGEST_NOTE
    if text.startswith("<") and re.match(_PAGE, text):
        what, cure = "a web page (HTML), as a failed download leaves", "download the raw file"
    elif text.startswith("version https://git-lfs.github.com/spec/"):
        what, cure = "a Git LFS pointer", "fetch the data with `git lfs pull`, or download the raw file"
    elif short and re.fullmatch(r"\S*/annex/objects/\S+", text):
        what, cure = "a git-annex pointer", "fetch the data with `git annex get`"
    elif re.match(r"HTTP/\d(?:\.\d)? \d{3}\b", text):
        what, cure = "a download with its HTTP headers", "download it again without them"
    elif short and _is_error(text):
        what, cure = f"a server's error message, left by a failed download ({quoted(text)})", "download it again"
    else:
        return
    anyway = f". To take each line as a set all the same, give {option('format', 'lines')}" if of_sets else ""
    raise InputError(f"{source.name} seems to be {what}, and not the data; {cure}{anyway}")


def _is_error(text: str) -> bool:
    if text.startswith("<"):
        return bool(re.match(r"(?i)(?:<\?xml[^>]*+>\s*+)?<(?:\w+:)?(?:error|exception|serviceexception)", text))
    if not text.startswith("{"):
        return "\n" not in text and bool(re.match(_STATUS, text))
    try:
        fields = {key.lower(): value for key, value in json.loads(text).items()}
    except (ValueError, RecursionError):
        return False
    if not fields.keys() & _ERROR_KEYS or not fields.keys() <= _ERROR_KEYS | _STATUS_KEYS:
        return False
    # A set may be called "errors", but its elements are no sentences.
    return not all(isinstance(value, list) and all(map(_is_word, value)) for value in fields.values())


def _is_word(value: object) -> bool:
    return not isinstance(value, dict) and " " not in str(value)
