"""The channels as an AsyncAPI 3.0 document."""

from functools import cache
from importlib.metadata import version
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue, models_json_schema
from pydantic_core import core_schema

from planloop_cli.asyncapi.channels import Channel, channels

_SERVERS = {
    "redis": {"host": "localhost:6379", "protocol": "redis", "description": "PLANLOOP_REDIS_URL"},
    "http": {"host": "localhost:8000", "protocol": "http", "description": "The gateway"},
}
_PARAMETERS = {
    "plant": "The plant's name in braces, as in `{main}`: the braces are Redis's hash tag",
    "process": "A random name that the process takes when it starts",
}
_TAGS = {
    True: {"name": "public", "description": "For any client"},
    False: {"name": "internal", "description": "Between the services; never write to these"},
}


class _Draft7(GenerateJsonSchema):
    """AsyncAPI's schemas are of an older draft than pydantic's."""

    def generate_inner(self, schema: Any) -> JsonSchemaValue:
        found = super().generate_inner(schema)
        for part in (found, *self.definitions.values()):
            if "prefixItems" in part:
                part["items"] = part.pop("prefixItems")
        return found

    def time_schema(self, schema: core_schema.TimeSchema) -> JsonSchemaValue:
        # The format `time` demands a zone, and a shift starts by its site's clock.
        return {"type": "string", "pattern": r"^\d\d:\d\d"}

    def tagged_union_schema(self, schema: core_schema.TaggedUnionSchema) -> JsonSchemaValue:
        # There, a discriminator means inheritance. Each choice's constant `type` is enough.
        return {"oneOf": super().tagged_union_schema(schema)["oneOf"]}


@cache
def document() -> dict[str, Any]:
    found = list(channels())
    payloads, schemas = models_json_schema(
        [(model, "validation") for channel in found for model in channel.messages.values()],
        ref_template="#/components/schemas/{model}",
        schema_generator=_Draft7,
    )
    messages = {
        name: {"name": name, "payload": payloads[model, "validation"]}
        for channel in found
        for name, model in channel.messages.items()
    }
    return {
        "asyncapi": "3.0.0",
        "info": {
            "title": "planloop",
            "version": version("planloop"),
            "description": "The Redis streams of a plant, and its event feed.",
        },
        "defaultContentType": "application/json",
        "servers": _SERVERS,
        "channels": {channel.name: _channel(channel) for channel in found},
        "operations": {name: does for channel in found for name, does in _operations(channel)},
        "components": {"messages": messages, "schemas": schemas["$defs"]},
    }


def _channel(channel: Channel) -> dict[str, Any]:
    parameters = {
        name: {"description": description}
        for name, description in _PARAMETERS.items()
        if f"{{{name}}}" in channel.address
    }
    return {
        "address": channel.address,
        "description": channel.description,
        "servers": [{"$ref": f"#/servers/{channel.server}"}],
        "tags": [_TAGS[channel.is_public]],
        "messages": {name: {"$ref": f"#/components/messages/{name}"} for name in channel.messages},
        **({"parameters": parameters} if parameters else {}),
    }


def _operations(channel: Channel) -> list[tuple[str, dict[str, Any]]]:
    return [
        (
            f"{service}.{action}.{channel.name}",
            {"action": action, "channel": {"$ref": f"#/channels/{channel.name}"}},
        )
        for action, services in (("send", channel.senders), ("receive", channel.receivers))
        for service in services
    ]
