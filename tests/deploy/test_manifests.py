"""What can be checked without a container engine: that the files agree with the daemon and
with each other, and keep Ray private."""

import re
import sys
from pathlib import Path

import pytest
import yaml

from daemon.config import read_config
from daemon.workers import sandbox

EXAMPLE_FLEET = Path("/usr/share/windcommit/fleet.csv")
SITES = ("docker", "compose/site", "kubernetes")


@pytest.fixture(scope="module")
def compose(deploy):
    return yaml.safe_load((deploy / "compose/compose.yaml").read_text())


@pytest.fixture(scope="module")
def kubernetes(deploy):
    folder = deploy / "kubernetes"
    names = yaml.safe_load((folder / "kustomization.yaml").read_text())["resources"]
    texts = ((folder / name).read_text() for name in names)
    return {item["kind"]: item for text in texts for item in yaml.safe_load_all(text)}


def pods(kubernetes):
    ray = kubernetes["RayCluster"]["spec"]
    owners = (kubernetes["Deployment"]["spec"], ray["headGroupSpec"], *ray["workerGroupSpecs"])
    return [owner["template"] for owner in owners]


def test_the_systemd_unit_is_valid_and_hardened(deploy, passes, tmp_path):
    unit = tmp_path / "windcommit.service"
    text = (deploy / "systemd" / unit.name).read_text()
    # The check wants the command to exist.
    unit.write_text(text.replace("/opt/windcommit/bin/windcommit", sys.executable))
    assert unit.name not in passes("systemd-analyze", "verify", unit)
    passes("systemd-analyze", "security", "--offline=true", "--threshold=20", unit)


@pytest.mark.parametrize("site", SITES)
def test_each_site_keeps_its_state_in_the_volume_and_needs_a_token(deploy, site):
    config = read_config(deploy / site / "config.toml")
    assert (config.state_dir, config.fleet.file) == (Path("/var/lib/windcommit"), EXAMPLE_FLEET)
    assert (config.http.port, config.http.allow_anonymous) == (9464, False)


def test_the_image_is_built_from_files_that_exist_and_does_not_run_as_root(deploy):
    admitted = re.findall(r"^!(.*)", (deploy / "docker/Dockerfile.dockerignore").read_text(), re.M)
    dockerfile = (deploy / "docker/Dockerfile").read_text()
    used = re.findall(r"(?<=/source/)\S+|(?<= )deploy/\S+", dockerfile)
    assert all((deploy.parent / name).exists() for name in (*admitted, *used))
    assert all(name.startswith(tuple(admitted)) for name in used)
    assert re.findall(r"^USER (\d+)", dockerfile, re.M) == ["10001"]
    assert "RAY_AUTH_MODE=token" in dockerfile


def test_compose_keeps_ray_private_and_publishes_on_loopback_alone(compose):
    services = compose["services"]
    assert compose["networks"]["ray"]["internal"]
    for name, service in services.items():
        assert all(port.startswith("127.0.0.1:") for port in service.get("ports", []))
        if "ray" in service["networks"]:
            assert service["environment"]["RAY_AUTH_TOKEN"].startswith("${RAY_AUTH_TOKEN:?")
        if name.startswith("ray-"):
            assert (service["networks"], service.get("ports")) == (["ray"], None)


def test_only_the_relay_joins_a_network_of_the_daemons_node_to_another(compose):
    services = compose["services"]
    exposed = set(services["windcommit"]["networks"])
    neighbours = {name for name, service in services.items() if exposed & set(service["networks"])}
    assert neighbours == {"windcommit", "ray-head", "ray-worker", "relay"}
    (target,) = services["windcommit"]["networks"]["relay"]["aliases"]
    assert services["relay"]["command"].endswith(f" TCP:{target}:9464")


def test_prometheus_scrapes_through_the_relay_and_is_not_published(deploy, compose):
    (job,) = yaml.safe_load((deploy / "compose/prometheus.yml").read_text())["scrape_configs"]
    (alias,) = compose["services"]["relay"]["networks"]["web"]["aliases"]
    assert job["static_configs"] == [{"targets": [f"{alias}:9464"]}]
    assert "ports" not in compose["services"]["prometheus"]


def test_rays_logs_are_capped_in_the_image_and_its_memory_disk_in_compose(deploy, compose):
    variables = dict(re.findall(r"(RAY_\w+)=(\S+)", (deploy / "docker/Dockerfile").read_text()))
    assert sandbox.NO_BOOKKEEPING.items() <= variables.items()
    for service in compose["services"].values():
        assert all("size=" in mount for mount in service.get("tmpfs", []))


def test_kuberay_replaces_pods_on_a_change_and_when_their_raylet_has_ended(kubernetes):
    ray = kubernetes["RayCluster"]["spec"]
    assert ray["upgradeStrategy"] == {"type": "Recreate"}
    for group in (ray["headGroupSpec"], *ray["workerGroupSpecs"]):
        (container,) = group["template"]["spec"]["containers"]
        raylet_port = int(group["rayStartParams"]["node-manager-port"])
        assert container["livenessProbe"]["tcpSocket"] == {"port": raylet_port}


def test_the_manual_names_the_versions_that_the_files_need(deploy):
    manual = (deploy.parent / "docs/set-up/deployment.md").read_text()
    assert all(words in manual for words in ("Compose 2.20", "2.34.0", "KubeRay 1.6"))


def test_compose_mounts_files_that_exist(deploy, compose):
    mounts = [m.split(":")[0] for s in compose["services"].values() for m in s.get("volumes", [])]
    missing = [m for m in mounts if not (deploy / "compose" / m).exists()]
    assert set(missing) == set(compose["volumes"])


def test_the_daemon_and_its_ray_node_join_the_same_head(deploy, compose, kubernetes):
    def address(site):
        return read_config(deploy / site / "config.toml").solver.ray_address

    in_compose = compose["services"]["windcommit"]["environment"]["RAY_HEAD"]
    assert in_compose == address("compose/site") == "ray-head:6379"
    head = f"{kubernetes['RayCluster']['metadata']['name']}-head-svc:6379"
    assert address("kubernetes") == head
    assert {"name": "RAY_HEAD", "value": head} in pods(kubernetes)[0]["spec"]["containers"][0][
        "env"
    ]


def test_every_pod_is_fenced_probed_and_has_its_volumes(kubernetes):
    policy = kubernetes["NetworkPolicy"]["spec"]
    assert [rule["ports"] for rule in policy["ingress"] if "from" not in rule] == [[{"port": 9464}]]
    for pod in pods(kubernetes):
        (container,) = pod["spec"]["containers"]
        assert policy["podSelector"]["matchLabels"].items() <= pod["metadata"]["labels"].items()
        assert pod["spec"]["securityContext"]["runAsNonRoot"]
        assert {"livenessProbe", "readinessProbe"} <= container.keys()
        mounted = {mount["name"] for mount in container["volumeMounts"]}
        assert mounted == {volume["name"] for volume in pod["spec"]["volumes"]}
