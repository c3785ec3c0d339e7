"""What a visitor does, with a browser or without one."""

import http.client
import re
from html import unescape
from urllib.parse import urlencode


def get(address, path, headers=None, **choices):
    connection = http.client.HTTPConnection(address.removeprefix("http://"), timeout=120)
    connection.request("GET", f"{path}?{urlencode(choices)}", headers=headers or {})
    with connection.getresponse() as answer:
        return answer.status, unescape(answer.read().decode("utf-8", "replace"))


def press(page, name):
    with page.expect_navigation():
        page.get_by_role("button", name=name).click()


def follow(page, name):
    with page.expect_navigation():
        page.get_by_role("link", name=name).first.click()


def saved(page, name, folder):
    with page.expect_download() as download:
        page.get_by_role("link", name=name).click()
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def number(text):
    return float(re.sub(r"[$,%]", "", text))
