"""One small built study, and a local S3 server, for all the tests of releases."""

import os
import shutil
import socket
import subprocess
import sys
import time
import uuid

import boto3
import pytest

from isenthalp.cli import main
from isenthalp.config.study import load_study
from isenthalp.steps.release import publish
from studies import DATA, build, write_study

CONFIG = """
publish: {title: Tables for a test, licence: CC-BY-4.0}
fluids:
  methane:
    isobars: [2 MPa, 10 MPa]
    temperatures: [50 K, 280 K, 300 K]
    eos: [virial, reference]
    inversion: false
  Gaz carbonique (100%), é:
    substance: carbon dioxide
    isobars: [34 barg]
    temperatures: [0 degC]
    eos: [pr]
    valves: [resources/valves.csv]
"""
FILES = {
    "resources/data/methane/douslin.csv": DATA / "methane/density_douslin1964.csv",
    "resources/valves.csv": "tag,T_in [K],p_in [bar],p_out [bar]\n=1+1,350,30,10\nVé,350,9,8\n",
}


@pytest.fixture(scope="session")
def make_study():
    def make(folder):
        build(write_study(folder, CONFIG, FILES))
        return folder

    return make


@pytest.fixture(scope="session")
def built(tmp_path_factory, make_study):
    """Not to be changed: `study` is a copy for that."""
    return make_study(tmp_path_factory.mktemp("built"))


@pytest.fixture
def study(built, tmp_path):
    return shutil.copytree(built, tmp_path / "study")


@pytest.fixture(scope="session")
def release(built, tmp_path_factory):
    folder = tmp_path_factory.mktemp("releases")
    publish(load_study(built), str(folder), "1.0")
    return folder / "1.0"


@pytest.fixture
def cli(monkeypatch, capsys):
    """The command, in this process. Returns what it printed; to stderr, if it must fail."""

    def call(*arguments, fails=False):
        monkeypatch.setattr(sys, "argv", ["isenthalp", *map(str, arguments)])
        capsys.readouterr()
        with pytest.raises(SystemExit) as end:
            main()
        printed = capsys.readouterr()
        assert bool(end.value.code) == fails, printed
        return printed.err if fails else printed.out

    return call


@pytest.fixture(scope="session")
def s3_server():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        address = probe.getsockname()
    command = [sys.executable, "-m", "moto.server", "-H", address[0], "-p", str(address[1])]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, **quiet) as server:
        try:
            for _ in range(600):
                with socket.socket() as knock:
                    if knock.connect_ex(address) == 0:
                        break
                time.sleep(0.1)
            yield f"http://{address[0]}:{address[1]}"
        finally:
            server.kill()


@pytest.fixture
def bucket(s3_server, monkeypatch):
    """A new bucket's URL. Nothing of the user's own AWS settings applies."""
    for name in [name for name in os.environ if name.startswith("AWS_")]:
        monkeypatch.delenv(name)
    for name, value in {
        "AWS_ENDPOINT_URL": s3_server,
        "AWS_ACCESS_KEY_ID": "testing",
        "AWS_SECRET_ACCESS_KEY": "testing",
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": os.devnull,
        "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
        "no_proxy": "127.0.0.1",
    }.items():
        monkeypatch.setenv(name, value)
    name = f"test-{uuid.uuid4().hex}"
    boto3.client("s3", endpoint_url=s3_server).create_bucket(Bucket=name)
    return f"s3://{name}"


@pytest.fixture(params=["folder", pytest.param("s3", marks=pytest.mark.slow)])
def place(request, tmp_path):
    """Somewhere to publish to."""
    root = request.getfixturevalue("bucket") if request.param == "s3" else tmp_path
    return f"{root}/our releases"
