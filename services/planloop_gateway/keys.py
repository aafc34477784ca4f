"""API keys, and the sign-in cookies that stand in for them in a browser.

A cookie is signed with the key that it stands for. So any gateway can check it with no shared
store, and withdrawing a key ends its sign-ins.
"""

import hashlib
import hmac
import re
import secrets
from typing import NamedTuple

from planloop._http import Caller, Role
from planloop._http.desk import PLANT_NAME
from planloop._problems import Problem, Refused

SIGN_IN_SECONDS = 12 * 3600

_SETTING = "PLANLOOP_API_KEYS"
_ROLES = {role.label: role for role in Role}


class Key(NamedTuple):
    digest: bytes
    caller: Caller

    def sign(self, text: str) -> str:
        return hmac.new(self.digest, text.encode(), "sha256").hexdigest()

    def cookie(self, now: float) -> str:
        claim = f"{int(now) + SIGN_IN_SECONDS}-{secrets.token_hex(8)}"
        return f"{claim}.{self.sign(claim)}"

    def csrf_token(self, cookie: str) -> str:
        return self.sign(f"csrf {cookie}")


class Keys:
    """Read from `KEY[:ROLE[:PLANT+PLANT[:NAME]]]`, with commas or white space between entries."""

    def __init__(self, setting: str) -> None:
        self._keys: list[Key] = []
        for number, entry in enumerate(re.findall(r"[^\s,]+", setting), 1):
            key = _read_entry(entry, number)
            if any(key.digest == other.digest for other in self._keys):
                raise _bad_entry(number, "repeats an earlier key")
            self._keys.append(key)

    def __bool__(self) -> bool:
        return bool(self._keys)

    def by_secret(self, secret: str) -> Key | None:
        # Digests have one length, and every key is tried, so the time taken tells nothing.
        digest = _digest(secret)
        found = [key for key in self._keys if hmac.compare_digest(key.digest, digest)]
        return found[0] if found else None

    def by_cookie(self, cookie: str, now: float) -> Key | None:
        parts = re.fullmatch(r"(([0-9]{1,12})-[0-9a-f]{16})\.([0-9a-f]{64})", cookie)
        if parts is None or int(parts[2]) < now:
            return None
        found = [key for key in self._keys if hmac.compare_digest(key.sign(parts[1]), parts[3])]
        return found[0] if found else None


def _digest(secret: str) -> bytes:
    return hashlib.sha256(secret.encode(errors="replace")).digest()


def _read_entry(entry: str, number: int) -> Key:
    secret, role_name, plant_names, name, *rest = *entry.split(":"), "", "", ""
    if any(rest) or not re.fullmatch(r"[!#-Z^-z|~]+", secret):
        raise _bad_entry(number, "is not KEY:ROLE:PLANTS:NAME in ASCII, without quotes or brackets")
    role = _ROLES.get(role_name.lower().replace("-", "_") or "admin")
    if role is None:
        raise _bad_entry(number, f"has a role that is none of {', '.join(_ROLES)}")
    plants = None if plant_names in ("", "*") else frozenset(plant_names.split("+"))
    if not all(re.fullmatch(PLANT_NAME, plant) for plant in plants or ()):
        raise _bad_entry(number, "has plants that are not names joined by +")
    return Key(_digest(secret), Caller(name or f"{role.label}-{number}", role, plants))


def _bad_entry(number: int, why: str) -> Refused:
    # No part of the entry is repeated: a misplaced colon would put the key in the message.
    return Refused(Problem(f"entry {number} {why}", field=_SETTING))
