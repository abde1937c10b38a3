"""A real Redis on loopback, with a certificate that it signed itself for the name localhost."""

import subprocess

import pytest

from acaf_app.jobs.celery_queue import CeleryQueue
from tests.support.server import Server, free_port, is_listening, wait_for
from tests.support.tools import program, running


@pytest.fixture(scope="module")
def redis(tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("tls"), free_port()
    key, certificate = folder / "key.pem", folder / "certificate.pem"
    make = "req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=localhost -addext subjectAltName=DNS:localhost"
    subprocess.run([program("openssl"), *make.split(), "-keyout", key, "-out", certificate], check=True)
    tls = ["--tls-port", port, "--tls-cert-file", certificate, "--tls-key-file", key, "--tls-auth-clients", "no"]
    with running(Server(folder), program("redis-server"), "--bind", "127.0.0.1", "--port", 0, "--save", "", *tls):
        wait_for(lambda: is_listening(port), what="Redis")
        yield {"port": port, "certificate": certificate}


def connections(address):
    """A use of our connection, and a read through the one that Celery makes for itself."""
    queue = CeleryQueue(address)
    return queue.check, lambda: queue._celery.connection_for_read().channel().client.get("acaf:checked")


@pytest.mark.parametrize(
    "address", ["rediss://localhost:{port}/0", "rediss://127.0.0.1:{port}/0?ssl_ca_certs={certificate}"]
)
def test_an_unknown_signer_or_another_name_is_refused(redis, address):
    for connect in connections(address.format(**redis)):
        with pytest.raises(Exception, match="CERTIFICATE_VERIFY_FAILED"):
            connect()


def test_a_signer_named_in_the_address_is_trusted(redis):
    check, read = connections("rediss://localhost:{port}/0?ssl_ca_certs={certificate}".format(**redis))
    check()
    assert read() == b"1"
