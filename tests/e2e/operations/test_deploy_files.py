"""What can be said of the compose file, the image and the alert rules without running them."""

import json
import re
import subprocess
import sys
import tomllib
from collections import defaultdict

import pytest
import yaml

from tests.e2e.operations.stack import (
    COMPOSE_FILE,
    PLANLOOP,
    ROOT,
    VARIABLE,
    compose_file,
    instructions,
)
from tests.support.servers import program

PROMETHEUS = ROOT / "deploy" / "prometheus"
MANUAL = ROOT / "docs" / "operations.md"
SECRETS = ("REDIS_PASSWORD", "POSTGRES_PASSWORD", "GRAFANA_PASSWORD", "PLANLOOP_API_KEYS")


@pytest.fixture
def compose():
    return compose_file(**{name: f"secret-{name}" for name in SECRETS})


def test_the_compose_file_follows_the_compose_specification(compose, tmp_path):
    (file := tmp_path / "compose.json").write_text(json.dumps(compose))
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    checked = subprocess.run([*check, file], capture_output=True, text=True)
    assert checked.returncode == 0, checked.stdout + checked.stderr


def test_every_service_has_a_health_check_and_every_server_a_volume(compose):
    services = compose["services"]
    assert services.keys() == {*PLANLOOP, "redis", "postgres", "prometheus", "grafana"}
    for name, service in services.items():
        assert service["healthcheck"]["test"]
        assert set(service.get("depends_on", ())) <= services.keys() - {name}
        sources = [volume.partition(":")[0] for volume in service.get("volumes", ())]
        assert name in PLANLOOP or compose["volumes"].keys() & sources
        assert all(source in compose["volumes"] or (ROOT / source).is_dir() for source in sources)


def test_no_secret_has_a_default_and_no_port_is_open_to_the_network_unasked(compose):
    operators = defaultdict(set)
    for name, operator, _ in VARIABLE.findall(COMPOSE_FILE.read_text()):
        operators[name].add(operator)
    assert all(operators[name] == {"?"} and f"{name}=" in MANUAL.read_text() for name in SECRETS)
    for service in compose["services"].values():
        assert all(port.startswith("127.0.0.1:") for port in service.get("ports", ()))
        for name, value in service.get("environment", {}).items():
            assert "secret-" in value or not re.search("PASSWORD|KEY|AUTH|URL", name)


def test_the_image_does_not_run_as_root_and_is_built_from_all_that_the_package_needs():
    assert int(*instructions("USER")) > 0
    copies = [words.split()[:-1] for words in instructions("COPY") if "--from" not in words]
    copied = {source for sources in copies for source in sources}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    packages = project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    needed = {"pyproject.toml", "uv.lock", project["project"]["readme"]}
    assert copied == needed | {package.partition("/")[0] for package in packages}
    assert copied == set(re.findall("^!(.*)", (ROOT / ".dockerignore").read_text(), re.MULTILINE))


def test_grafana_is_given_the_dashboard_and_the_address_of_prometheus(compose):
    grafana = compose["services"]["grafana"]
    mounts = {v.split(":")[1]: ROOT / v.split(":")[0] for v in grafana["volumes"]}

    def provisioned(kind):
        (file,) = mounts[f"/etc/grafana/provisioning/{kind}"].iterdir()
        return yaml.safe_load(file.read_text())

    assert provisioned("datasources")["datasources"][0]["url"] == "http://prometheus:9090"
    folder = provisioned("dashboards")["providers"][0]["options"]["path"]
    (dashboard,) = mounts[folder].iterdir()
    home = grafana["environment"]["GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH"]
    assert home == f"{folder}/{dashboard.name}"


def test_each_alert_fires_in_the_rule_tests_and_is_in_the_manual():
    command = [program("promtool"), "test", "rules", PROMETHEUS / "alerts.test.yml"]
    tested = subprocess.run(command, capture_output=True, text=True)
    assert tested.returncode == 0, tested.stdout + tested.stderr

    alerts = set(re.findall(r"alert: (\w+)", (PROMETHEUS / "alerts.yml").read_text()))
    tests = yaml.safe_load((PROMETHEUS / "alerts.test.yml").read_text())["tests"]
    checks = [check for test in tests for check in test["alert_rule_test"]]
    assert {check["alertname"] for check in checks if "exp_alerts" in check} == alerts
    assert set(re.findall(r"^### (Planloop\w+)", MANUAL.read_text(), re.MULTILINE)) == alerts
