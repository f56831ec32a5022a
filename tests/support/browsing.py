"""A person at the console, who knows only what the pages say."""

import re

from axe_playwright_python.sync_playwright import Axe

# These are names for programs, options of the command line, and the marks of a dump.
RAW_INSIDES = re.compile(r"(?<![\w/.-])(?:[a-z]+_[a-z_]+|(?:[A-Z][a-z]+){2,}|None(?! yet))(?![\w/.-])|\s--[a-z]+|[{}`]")
CLIPPED = """() => [document.documentElement, ...document.querySelectorAll(".scroll:has(table)")]
    .filter((each) => each.scrollWidth > each.clientWidth + 1).map((each) => each.ariaLabel ?? "the page")"""
# The rows of a table and the marks of a chart are all alike, and checking hundreds of them is slow.
KEEP_A_FEW_ROWS = """() => document.querySelectorAll("tbody tr:nth-child(n + 5), svg > :nth-child(n + 200)")
    .forEach((each) => each.remove())"""
DESKTOP, PHONE = {"width": 1366, "height": 768}, {"width": 390, "height": 800}


def raw_insides(text):
    return RAW_INSIDES.findall(re.sub(r"tcc_\S+", "", text))


class User:
    def __init__(self, page):
        self.page = page

    @property
    def title(self):
        return self.page.locator("h1").inner_text()

    def text(self, selector="main"):
        return " ".join(self.page.locator(selector).inner_text().split())

    def click(self, *names):
        """Click links and buttons in turn, by their words, and wait out any job."""
        for name in names:
            named = [self.page.get_by_role(role, name=name, exact=True) for role in ("link", "button")]
            self.follow(named[0].or_(named[1]).first)
        return self

    def follow(self, control, key=None):
        with self.page.expect_navigation():
            control.press(key) if key else control.click()
        self.page.wait_for_selector("main:not(:has(progress))")
        return self

    def fill(self, answers):
        """A label that several rows have means the last of them."""
        for label, answer in answers.items():
            control = self.page.locator("main").get_by_label(label, exact=True).last
            if answer is True:
                control.check()
            elif isinstance(answer, tuple):
                control.set_input_files({"name": answer[0], "mimeType": "text/plain", "buffer": answer[1].encode()})
            elif control.evaluate("each => each.tagName") == "SELECT":
                control.select_option(label=answer)
            else:
                control.fill(answer)
        return self

    def record(self, answers=None):
        self.fill(answers or {}).click("Preview")
        assert self.title.startswith("Preview"), self.text()
        self.click("Record it")
        assert self.title.startswith("Recorded"), self.text()
        return self

    def download(self, name):
        with self.page.expect_download() as download:
            self.page.get_by_role("link", name=name, exact=True).first.click()
        return download.value.path()

    def column(self, table, heading):
        return self.page.locator(f'#{table} tbody td[data-label="{heading}"]')

    def clipped(self):
        width = self.page.viewport_size["width"]
        return [f"{each} is clipped at {width}" for each in self.page.evaluate(CLIPPED)]

    def flaws(self):
        """What is raw, cut off or inaccessible on this page, at the width of a laptop and of a phone."""
        found = [f"raw: {each}" for each in raw_insides(self.text())] + self.clipped()
        self.page.evaluate(KEEP_A_FEW_ROWS)
        for each in Axe().run(self.page).response["violations"]:
            found.append(f"{each['id']}: {each['nodes'][0]['html'][:200]}")
        self.page.set_viewport_size(PHONE)
        found += self.clipped()
        self.page.set_viewport_size(DESKTOP)
        return [f"{self.title}: {each}" for each in found]
