"""What the tests of the page share."""

import urllib.error
import urllib.request

import pytest

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
expect.set_options(timeout=20_000)


def address_of(engine):
    return next(line for line in engine.stderr if "http://" in line).split()[-1]


def status_of(url, body=None, **headers):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        with opener.open(urllib.request.Request(url, body, headers), timeout=20) as response:
            return response.status
    except urllib.error.HTTPError as error:
        return error.code
