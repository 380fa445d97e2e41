"""`flowcomp serve` as a process of its own, and headless Chromium with a person at it."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

from host_tests.support.rig import PASSWORDS

_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
_OFF_THE_NETWORK = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)
# Or each click would wait for a dialog or a menu to stop moving.
_STILL = """const still = new CSSStyleSheet();
still.replaceSync("*, ::before, ::after { transition: none !important; animation: none !important }");
document.adoptedStyleSheets = [still]"""
expect.set_options(timeout=20_000)


def find_chromium():
    return os.environ.get("FLOWCOMP_CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=_OFF_THE_NETWORK.split())
        yield browser
        browser.close()


@contextmanager
def workstation(*options):
    """Yields its address. It must end cleanly, having logged nothing."""
    command = [
        sys.executable,
        "-m",
        "flowcomp_tools",
        "serve",
        "--no-browser",
        "--http-port",
        "0",
        *map(str, options),
    ]
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST")}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8", env=environment
    ) as process:
        try:
            said = ""
            while not (address := re.search(r"is at (http://\S+)/", said)):
                line = process.stdout.readline()
                assert line, said
                said += line
            yield address[1]
        finally:
            process.terminate()
            logged = process.communicate(timeout=20)[0]
            print(logged, end="")
    assert (process.returncode, logged) == (0, "")


def on_a4(page):
    pdf = page.pdf(prefer_css_page_size=True)
    return pdf, len(re.findall(rb"/Type\s*/Page\b", pdf))


class Person:
    """With a browser of their own. Whatever a page fetches from elsewhere, or throws, is in `faults`."""

    def __init__(self, browser, address, language="en", size=(1366, 800)):
        self.address = address
        self.faults = []
        self.context = browser.new_context(locale=language, viewport={"width": size[0], "height": size[1]})
        self.context.add_init_script(_STILL)
        self.page = self.context.new_page()
        self.page.set_default_timeout(20_000)
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("request", self._requested)

    def _requested(self, request):
        if not request.url.startswith((self.address, "data:", "blob:")):
            self.faults.append(request.url)

    @property
    def dialog(self):
        return self.page.locator(".dialog").last

    @property
    def paper(self):
        return self.page.frame_locator("iframe.paper").locator("body")

    def open(self, path):
        self.page.goto(self.address + path)
        self.connected()

    def connected(self):
        self.page.wait_for_function("window.did_handshake")

    def click(self, name, within=None):
        scope = self.page.locator(within).last if within else self.page
        scope.get_by_role("button", name=name, exact=True).click()

    def fill(self, label, text):
        self.page.get_by_label(label, exact=True).last.fill(str(text))

    def choose(self, label, option):
        self.page.locator(".q-select", has=self.page.get_by_label(label, exact=True)).last.click()
        self.page.get_by_role("option", name=option, exact=True).click()
        expect(self.page.get_by_role("option")).to_have_count(0)

    def submit(self, verb):
        """Until the dialog has closed."""
        dialog = self.page.locator("#" + self.dialog.get_attribute("id"))
        dialog.get_by_role("button", name=verb, exact=True).click()
        expect(dialog).to_have_count(0)

    def sees(self, text, within="body"):
        expect(self.page.locator(within).last).to_contain_text(text, use_inner_text=True)

    def log_in(self, user, labels=("Log in", "User", "Password")):
        self.click(labels[0], ".q-header")
        self.choose(labels[1], user)
        self.fill(labels[2], PASSWORDS[user])
        self.submit(labels[0])

    def printed(self):
        """The paper that the page shows, as a PDF of A4 sheets, and their number."""
        sheet = self.context.new_page()
        sheet.goto(self.address + self.page.locator("iframe.paper").get_attribute("src"))
        pdf, count = on_a4(sheet)
        sheet.close()
        return pdf, count
