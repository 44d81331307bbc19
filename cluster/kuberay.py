"""Writes what KubeRay needs in order to run a study: an image's build folder, a volume and a RayJob."""

import base64
import hashlib
import math
import re
import shutil
import sys
import tempfile
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from moealab.core.errors import BadInput
from .bundle import START, Bundle
from .ray_internals import BOOTSTRAP_FILE
from .release import installed_files
from .rendering import render

#: Paths in the containers for the volume, the study and the home, and the id of the user.
RESULTS_ROOT, STUDY, HOME, USER = "/volume", "/study", "/home/moealab", 1000
#: KubeRay refuses a RayJob with a name of over 47 characters, and the image's digest takes nine.
LONGEST_NAME = 38
HEAD_CPUS, HEAD_GIGABYTES = 2, 8
IMAGE = re.compile(r"([a-zA-Z0-9.-]+(:[0-9]+)?/)?[a-z0-9]+([._/-]+[a-z0-9]+)*")
WHEEL = "Wheel-Version: 1.0\nGenerator: moealab\nRoot-Is-Purelib: true\nTag: py3-none-any\n"


@dataclass(frozen=True)
class Pods:
    """What to ask of Kubernetes: the number and size of the worker pods, the image, and the size of the volume."""

    count: int
    cpus: int
    gigabytes: float
    image: str | None  # without a tag
    storage: float  # in GB
    packages: Sequence[str]  # that the user's code needs, for pip


class Written(NamedTuple):
    folder: Path
    job: str
    image: str
    reader: str  # the pod through which the results are copied
    manifest: str


def write(bundle: Bundle, pods: Pods, into: Path | None) -> Written:
    """Write all files into a folder named after their content, below `into`. With no `into`, nothing is kept.

    The image's tag and the job's name carry that digest too, so that no node can run a stale image.
    """
    name = re.sub(r"[^a-z0-9]+", "-", f"moealab-{bundle.name}".lower())[:LONGEST_NAME].rstrip("-")
    if pods.image is not None and not IMAGE.fullmatch(pods.image):
        raise BadInput(f"--image {pods.image}: must be a name with no tag, as in registry.example/ada/study.")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        _write_image(folder, bundle, pods.packages)
        digest = _digest(folder, pods)
        job, image = f"{name}-{digest}", f"{pods.image or name}:{digest}"
        # In the head's home, this file keeps Ray from calling cloud metadata addresses.
        guard = _object("ConfigMap", job, data={BOOTSTRAP_FILE: "{}\n"})
        volume = {"accessModes": ["ReadWriteOnce"], "resources": {"requests": {"storage": _quantity(pods.storage)}}}
        documents = {
            "rayjob.yaml": [guard, _ray_job(job, image, pods, name)],
            "volume.yaml": [_object("PersistentVolumeClaim", name, spec=volume)],
            "reader.yaml": [_reader(f"{name}-reader", image, name)],
        }
        texts = {file: yaml.dump_all(parts, Dumper=_NoAliases, sort_keys=False) for file, parts in documents.items()}
        for file, text in texts.items():
            (folder / file).write_text(text)
        kept = (into or Path()) / job
        if into is not None and not kept.exists():  # one that exists has this content, or the user's edits to it
            try:
                shutil.copytree(folder, kept)
            except OSError as error:
                raise BadInput(f"--into {into}: cannot write there: {error.strerror or error}.") from None
    return Written(kept, job, image, f"{name}-reader", texts["rayjob.yaml"])


class _NoAliases(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True


def _write_image(folder: Path, bundle: Bundle, packages: Sequence[str]) -> None:
    for package in packages:
        if not re.fullmatch(r"[A-Za-z0-9][ -~]*", package):
            raise BadInput(f"--package {package!r}: must be a requirement for pip, as in scikit-learn==1.5.")
    bundle.write(folder / "study")
    wheel = _write_wheel(folder)
    needed = [re.split(r"[^\w.-]", line)[0] for line in metadata.requires("moealab") or () if "extra ==" not in line]
    pinned = [f"{'ray[default]' if name == 'ray' else name}=={metadata.version(name)}" for name in needed]
    (folder / "requirements.txt").write_text("".join(f"{line}\n" for line in (*pinned, *packages)))
    python = f"{sys.version_info.major}.{sys.version_info.minor}"
    text = render("Dockerfile", python=python, wheel=wheel.name, home=HOME, user=USER, study=STUDY)
    (folder / "Dockerfile").write_text(text)


def _digest(folder: Path, pods: Pods) -> str:
    digest = hashlib.sha256(ascii(pods).encode())
    for path in sorted(path for path in folder.rglob("*") if path.is_file()):
        digest.update(bytes(path.relative_to(folder)) + hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()[:8]


def _object(kind: str, name: str, version: str = "v1", **parts: Any) -> dict[str, Any]:
    return {"apiVersion": version, "kind": kind, "metadata": {"name": name}, **parts}


def _ray_job(job: str, image: str, pods: Pods, claim: str) -> dict[str, Any]:
    guard = {"name": "guard", "mountPath": f"{HOME}/{BOOTSTRAP_FILE}", "subPath": BOOTSTRAP_FILE}
    head = _with_volume(_pod("ray-head", image, HEAD_CPUS, HEAD_GIGABYTES), claim)
    head["containers"][0]["volumeMounts"].append(guard)
    head["volumes"].append({"name": "guard", "configMap": {"name": job}})
    workers = {
        "groupName": "workers",
        **dict.fromkeys(("replicas", "minReplicas", "maxReplicas"), pods.count),
        "rayStartParams": {"num-cpus": str(pods.cpus)},
        "template": {"spec": _pod("ray-worker", image, pods.cpus, pods.gigabytes)},
    }
    cluster = {
        "rayVersion": metadata.version("ray"),
        "authOptions": {"mode": "token"},  # the operator makes the token, and keeps it in a Secret
        "headGroupSpec": {"rayStartParams": {"num-cpus": "0"}, "template": {"spec": head}},
        "workerGroupSpecs": [workers],
    }
    spec = {
        "entrypoint": f"python {STUDY}/{START}",
        "backoffLimit": 2,  # after a lost head, a new cluster carries on from the volume
        "shutdownAfterJobFinishes": True,
        "rayClusterSpec": cluster,
    }
    return _object("RayJob", job, "ray.io/v1", spec=spec)


def _reader(name: str, image: str, claim: str) -> dict[str, Any]:
    pod = _with_volume(_pod("reader", image, 1, 2), claim)
    pod["containers"][0]["command"] = ["sleep", "86400"]
    return _object("Pod", name, spec=pod | {"restartPolicy": "Never", "terminationGracePeriodSeconds": 1})


def _pod(name: str, image: str, cpus: int, gigabytes: float) -> dict[str, Any]:
    share = {"cpu": str(cpus), "memory": _quantity(gigabytes)}
    container = {
        "name": name,
        "image": image,
        "env": [{"name": key, "value": value} for key, value in {"HOME": HOME, "RAY_USAGE_STATS_ENABLED": "0"}.items()],
        "resources": {"requests": share, "limits": share},
    }
    return {"securityContext": {"runAsNonRoot": True, "runAsUser": USER, "fsGroup": USER}, "containers": [container]}


def _with_volume(pod: dict[str, Any], claim: str) -> dict[str, Any]:
    pod["containers"][0]["volumeMounts"] = [{"name": "results", "mountPath": RESULTS_ROOT}]
    return pod | {"volumes": [{"name": "results", "persistentVolumeClaim": {"claimName": claim}}]}


def _quantity(gigabytes: float) -> str:
    return f"{math.ceil(gigabytes * 1000)}M"


def _write_wheel(folder: Path) -> Path:
    """Pack the installed moealab as a reproducible wheel, so that the image gets exactly this code."""
    installed = metadata.distribution("moealab")
    stem = f"moealab-{installed.version}"
    about = {
        "METADATA": installed.read_text("METADATA") or installed.read_text("PKG-INFO"),
        "entry_points.txt": installed.read_text("entry_points.txt"),
        "licenses/LICENSE": installed.read_text("licenses/LICENSE"),
        "WHEEL": WHEEL,
    }
    content = {name: path.read_bytes() for name, path in installed_files().items()}
    content |= {f"{stem}.dist-info/{name}": text.encode() for name, text in about.items() if text}
    record = f"{stem}.dist-info/RECORD"
    lines = [f"{name},sha256={_record_digest(data)},{len(data)}\n" for name, data in content.items()]
    content[record] = "".join([*lines, f"{record},,\n"]).encode()
    path = folder / f"{stem}-py3-none-any.whl"
    with zipfile.ZipFile(path, "w") as wheel:
        for name, data in content.items():
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o100644 << 16
            wheel.writestr(member, data, zipfile.ZIP_DEFLATED)
    return path


def _record_digest(data: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=").decode()
