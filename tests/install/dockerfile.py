"""Replays a Dockerfile without Docker: each stage is a folder, and the system's Python stands in for the base image."""

import json
import os
import re
import shlex
import shutil
import subprocess
from fnmatch import fnmatch
from pathlib import Path
from string import Template

PYTHON = Path("/usr/bin/python3")
IMAGE_USER = 10001
AS_USER = {"user": IMAGE_USER, "group": IMAGE_USER, "extra_groups": []} if os.geteuid() == 0 else {}
UID, GID = (IMAGE_USER, IMAGE_USER) if AS_USER else (os.geteuid(), os.getegid())


def _instructions(text):
    lines = [line for line in text.replace("\\\n", " ").splitlines() if line.strip() and not line.startswith("#")]
    return [line.split(None, 1) for line in lines]


class Image:
    """The stage being built lives at `root`; finished ones are moved aside, as the next FROM leaves them behind."""

    def __init__(self, folder, context, **arguments):
        self.folder, self.root, self.context, self.arguments = folder, folder / "root", context, arguments
        self.stage = None
        (folder / "python").symlink_to(PYTHON)
        os.chown(folder, UID, GID)
        for word, rest in _instructions((context / "Dockerfile").read_text()):
            getattr(self, f"_{word.lower()}")(re.sub(r"(?<![\w/.])(?=/(opt|src|data)\b)", str(self.root), rest))

    def run(self, *command, **more):
        ran = subprocess.run(command, env=self.environment | more, cwd=self.workdir, capture_output=True, **AS_USER)
        assert ran.returncode == 0, (ran.stdout + ran.stderr).decode()
        return ran.stdout.decode()

    def _from(self, rest):
        assert rest.startswith("python:3.11")
        if self.stage:
            self.root.rename(self.folder / self.stage)
        self.stage, self.workdir, self.user = rest.partition(" AS ")[2], self.folder, "root"
        self.environment = {"PATH": f"{self.folder}:/usr/sbin:/usr/bin:/sbin:/bin", "LANG": "C.UTF-8"}
        self.run("mkdir", "-p", self.root / "opt", self.root / "tmp")
        self.environment["TMPDIR"] = str(self.root / "tmp")

    def _arg(self, rest):
        name, _, default = rest.partition("=")
        self.environment[name] = self.arguments.get(name, default)

    def _env(self, rest):
        self.environment |= dict(
            pair.split("=", 1) for pair in shlex.split(Template(rest).substitute(self.environment))
        )

    def _workdir(self, rest):
        self.run("mkdir", "-p", rest)
        self.workdir = Path(rest)

    def _run(self, rest):
        # A build reaches the package index as its machine does.
        index = {name: value for name, value in os.environ.items() if name in ("PIP_INDEX_URL", "PIP_CERT")}
        self.run("sh", "-c", rest.replace(f"-o {IMAGE_USER} -g {IMAGE_USER}", f"-o {UID} -g {GID}"), **index)

    def _copy(self, rest):
        *patterns, target = rest.split()
        if patterns[0].startswith("--from="):
            stage = self.folder / patterns[0].removeprefix("--from=")
            (stage / Path(patterns[1]).relative_to(self.root)).rename(target)
            return
        admitted = re.findall(r"^!(.+)", (self.context / ".dockerignore").read_text(), re.MULTILINE)
        for pattern in patterns:
            sources = [path for path in self.context.glob(pattern) if any(fnmatch(path.name, one) for one in admitted)]
            assert sources, f"{pattern} is not in the build's context"
            for source in sources:
                (shutil.copytree if source.is_dir() else shutil.copy)(source, self.workdir / target)

    def _user(self, rest):
        self.user = rest

    def _volume(self, rest):
        self.volume = Path(rest)

    def _expose(self, rest):
        self.port = int(rest)

    def _healthcheck(self, rest):
        self.health_check = json.loads(rest.partition("CMD")[2])

    def _cmd(self, rest):
        self.command = json.loads(rest)
