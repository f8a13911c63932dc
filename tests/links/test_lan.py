"""The machine on the local network."""

from ensemble.links import lan


def test_the_certificate_is_kept_until_the_address_changes():
    first = lan.certificate(["127.0.0.1"]).read_bytes()
    assert lan.certificate(["127.0.0.1"]).read_bytes() == first
    assert lan.certificate(["127.0.0.2"]).read_bytes() != first
