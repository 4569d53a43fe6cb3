"""What can be checked of the images without a Docker engine."""

import re
from importlib.metadata import requires
from pathlib import Path
from unittest.mock import Mock

import yaml
from docker.utils import convert_port_bindings
from packaging.requirements import Requirement

from neo4j_frp.sandbox.release import LTS
from tests.conftest import configured_container

ROOT = Path(__file__).parents[1]
DOCKERFILE = (ROOT / "docker" / "Dockerfile").read_text()
STAGES = {re.search(r"AS (\w+)", stage)[1]: stage for stage in DOCKERFILE.split("\nFROM ")[1:]}
SERVICES = yaml.safe_load((ROOT / "docker" / "compose.yaml").read_text())["services"]


def test_images_are_pinned_and_copy_what_exists():
    assert all(re.match(r"\w+:\d+\.\d+\.\d+", stage) for stage in STAGES.values())
    assert STAGES["neo4j"].startswith(f"neo4j:{LTS}")
    copied = [name for line in re.findall(r"^COPY (?!--)(.*) ", DOCKERFILE, re.M) for name in line.split()]
    assert all((ROOT / name).exists() for name in copied)


def test_the_pinned_packages_satisfy_the_service():
    lines = (ROOT / "docker" / "constraints.txt").read_text().splitlines()
    pinned = dict(line.split("==") for line in lines if not line.startswith("#"))
    for each in map(Requirement, requires("neo4j-frp")):
        if not each.marker or each.marker.evaluate({"extra": "service"}):
            assert pinned[each.name] in each.specifier


def test_the_service_is_compiled_for_any_processor_and_outside_its_volume():
    before, after = STAGES["service"].split("\nRUN frp compile\n")
    assert 'ARG CPU=generic\nENV NUMBA_CPU_NAME=$CPU NUMBA_CPU_FEATURES=""' in before
    assert "NUMBA_CACHE_DIR" not in before
    assert "NUMBA_" not in after  # any change would make the service look for other code


def test_services_are_not_root_and_have_health_checks_but_no_default_secret():
    for service in SERVICES.values():
        stage = STAGES[service["build"]["target"]]
        assert re.search(r"^USER (?!root|0)", stage, re.M)
        assert "\nHEALTHCHECK" in stage
        assert all(port.startswith("127.0.0.1:") for port in service["ports"])
        secrets = [
            value
            for name, value in service["environment"].items()
            if re.search("AUTH|PASSWORD|TOKEN", name, re.I)
        ]
        assert len(secrets) == 2
        assert all(re.search(r"\$\{\w+:\?", value) for value in secrets)


def test_the_test_container_is_configured_for_loopback_and_silence(monkeypatch):
    monkeypatch.setattr("testcontainers.core.container.DockerClient", Mock())  # it would look for an engine
    container = configured_container(LTS)
    assert convert_port_bindings(container.ports) == {"7687/tcp": [{"HostIp": "127.0.0.1", "HostPort": ""}]}
    assert (container.image, container.env["NEO4J_dbms_usage__report_enabled"]) == (f"neo4j:{LTS}", "false")
