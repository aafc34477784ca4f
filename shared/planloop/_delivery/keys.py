"""The names of everything in Redis. All of a plant's keys share the hash tag `{plant}`."""

INTAKE = "intake"
ANSWERS = "answers"
DEAD_LETTERS = "dead-letters"

ALL_OF_PLANTS = "planloop:{*}:*"
PLANTS = "planloop:plants"
REPLICAS = "planloop:replicas"
INSTALLATION = "planloop:installation"
IN_USE = "planloop:in-use"


def stream(plant: str, name: str) -> str:
    return f"planloop:{{{plant}}}:{name}"


def progress(plant: str) -> str:
    """A hash: under `STREAM` the last entry published, under `STREAM:SERVICE` the last taken."""
    return stream(plant, "progress")


def lease(plant: str, service: str) -> str:
    return stream(plant, f"lease:{service}")


def mailbox(address: str) -> str:
    return f"planloop:mailbox:{address}"


def is_internal(key: bytes) -> bool:
    """Whether the databases can give a key's content back. Clients own the others."""
    return key.rpartition(b"}:")[2].decode(errors="replace") not in (INTAKE, ANSWERS)
