"""Keep passwords out of results, notes and messages."""

from __future__ import annotations

import re

_VALUE = r"""(?:'(?:\\.|[^'\\])*'|"[^"]*"|\{(?:\}\}|[^}])*\}|%s)"""
_KEY = r"\b(?:\w*password|passwd|pwd|\w*token|api_?key|\w*secret\w*)\s*=\s*"
_SECRETS = (
    (r"(://[^/\s:@]*):[^/\s]*@", r"\1@"),  # in an address, after the user's name
    (r"(?s)((?:https?|ftps?|postgres(?:ql)?)://[^?]*|/vsicurl)\?.*", r"\1"),  # a query may sign an address
    (r"\b((?:OCI|ODBC|georaster|geor):[^/,@=\s]+)[/,][^@,]*", r"\1"),  # user/password@database
    (r"((?:MSSQL|ODBC|HANA):.*?)" + _KEY + _VALUE % "[^;]*", r"\1"),
    (r"(MYSQL:.*?)" + _KEY + _VALUE % "[^,]*", r"\1"),
    (r" ?" + _KEY + _VALUE % r"(?:\\.|\S)*", ""),
)


def without_password(source: str) -> str:
    """A connection string or address, less its password.

    >>> without_password("PG:dbname=pit password='a b' user=ann")
    'PG:dbname=pit user=ann'
    >>> without_password("/vsicurl/https://ann:secret@example.org/dem.tif?sig=abc")
    '/vsicurl/https://ann@example.org/dem.tif'
    """
    for pattern, kept in _SECRETS:
        source = re.sub(pattern, kept, source, flags=re.IGNORECASE)
    return source
