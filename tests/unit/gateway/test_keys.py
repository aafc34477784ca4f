"""API keys, sign-in cookies and the request rate."""

import httpx
import pytest
from starlette.responses import PlainTextResponse

from planloop._http import Caller, Role
from planloop._problems import Refused
from planloop._settings import Settings
from planloop_gateway.guard import Guard, keys_for
from planloop_gateway.keys import SIGN_IN_SECONDS, Keys
from planloop_gateway.rates import Rates


@pytest.mark.parametrize(
    ("setting", "caller"),
    [
        ("s3cret", Caller("admin-1", Role.ADMIN)),
        ("other:read, s3cret:Order-Entry", Caller("order_entry-2", Role.ORDER_ENTRY)),
        (
            "s3cret:planner:east+west",
            Caller("planner-1", Role.PLANNER, frozenset({"east", "west"})),
        ),
        ("other\ns3cret:read:*:dashboard\n", Caller("dashboard", Role.READ)),
    ],
)
def test_an_entry_gives_a_key_its_role_plants_and_name(setting, caller):
    assert Keys(setting).by_secret("s3cret").caller == caller


@pytest.mark.parametrize("guess", ["", "s3cre", "s3cret2", "S3CRET", "s3cret:read", "\udc80"])
def test_only_the_exact_key_is_known(guess):
    assert Keys("s3cret:read").by_secret(guess) is None


@pytest.mark.parametrize(
    "setting",
    [
        "s3cret:boss",
        "admin:s3cret",
        "s3cret,s3cret:read",
        "s3cret:read:a/b",
        "s3cret:read:*:name:more",
        '["s3cret"]',
        ":read",
    ],
)
def test_a_bad_entry_is_refused_without_repeating_the_key(setting):
    with pytest.raises(Refused, match=r"PLANLOOP_API_KEYS: entry \d") as refusal:
        Keys(setting)
    assert "s3cret" not in str(refusal.value)


def test_a_cookie_lasts_until_it_expires_or_its_key_is_withdrawn():
    key = Keys("s3cret:read").by_secret("s3cret")
    cookie = key.cookie(now=1_000)
    another_gateway = Keys("s3cret:read,other")
    assert another_gateway.by_cookie(cookie, 1_000 + SIGN_IN_SECONDS) == key
    assert another_gateway.by_cookie(cookie, 1_001 + SIGN_IN_SECONDS) is None
    assert another_gateway.by_cookie("9" + cookie, 1_000) is None
    assert Keys("other").by_cookie(cookie, 1_000) is None


def test_a_caller_gets_a_burst_and_then_the_rate_whatever_others_do():
    rates = Rates(per_second=10)
    assert sum(rates.allow("shop", now=0) for _ in range(50)) == 20
    assert rates.allow("erp", now=0)
    assert sum(rates.allow("shop", now=0.5) for _ in range(50)) == 5


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "192.0.2.1", "factory.test"])
def test_without_keys_only_loopback_may_be_served(host):
    with pytest.raises(Refused, match="PLANLOOP_API_KEYS"):
        keys_for(Settings(host=host, api_keys=""))
    assert keys_for(Settings(host=host, api_keys="s3cret"))
    assert not keys_for(Settings(host="::1", api_keys=""))


async def test_past_the_rate_a_key_is_told_to_wait_and_another_key_is_served():
    guard = Guard(PlainTextResponse("served"), Keys("one,two"), requests_per_second=0.001)
    async with httpx.AsyncClient(transport=httpx.ASGITransport(guard)) as client:
        answers = [
            await client.get(
                "http://localhost/v1/orders", headers={"Authorization": f"Bearer {key}"}
            )
            for key in ("one", "one", "two")
        ]
    assert [answer.status_code for answer in answers] == [200, 429, 200]
    assert answers[1].headers["retry-after"] == "1"
