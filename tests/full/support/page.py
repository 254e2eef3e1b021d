"""Uses the pages of `pmsc report` in a browser. $PMSC is the program."""

import base64
import os
import pathlib
import re
import subprocess
import tempfile
import unittest

import browser

SHOWN = "[...document.querySelectorAll('.answer')].filter(a => a.offsetHeight > 0)"


class Page(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.tab = cls.enterClassContext(browser.new_tab())
        cls.folder = pathlib.Path(cls.enterClassContext(tempfile.TemporaryDirectory()))

    def open(self, source, fragment="", **environment):
        page = self.folder / f"{self.id()}.{pathlib.Path(source).stem}.html"
        done = subprocess.run([os.environ["PMSC"], "report", source, "-o", page], check=True,
                              env={**os.environ, **environment}, capture_output=True, text=True)
        self.tab.open(page.as_uri() + fragment)
        return done.stderr

    def tearDown(self):
        self.assertEqual(self.tab.reported("Runtime.exceptionThrown"), [])
        self.assertEqual(self.tab.reported("Log.entryAdded"), [])
        for request in self.tab.reported("Network.requestWillBeSent"):
            self.assertRegex(request["request"]["url"], r"^(file:.*\.html|data:,)$")

    def shown(self):
        return self.tab.value(SHOWN + ".map(answer => answer.id.split('-').pop())")

    def marked_lines(self):
        return self.tab.value(
            "[...document.querySelectorAll('.writer .number')].map(cell => +cell.textContent)")

    def count(self, selector):
        return self.tab.value(f"document.querySelectorAll('{selector}').length")

    def test_a_read_shows_its_writers_and_its_three_views(self):
        self.open("examples/max.f90")
        self.assertEqual((self.shown(), self.marked_lines()), (["R1"], [5, 8]))
        self.assertIn("for the last k with 1 ≤ k < i", self.tab.value(SHOWN + "[0].innerText"))
        self.assertGreater(self.count(".chosen .graph .node"), 4)
        self.assertEqual(self.count(".chosen .plot .arrow"), self.count(".chosen .instance"))
        self.assertGreater(self.count(".chosen .instance"), 4)
        self.assertGreater(self.count(".profile .bar"), 4)
        self.tab.value("document.querySelector('.listing a[title=R2]').click()")
        self.assertEqual((self.shown(), self.marked_lines()), (["R2"], []))

    def test_the_keyboard_is_enough(self):
        self.open("examples/bubble.f90")
        for key, read in [("Tab", "R1"), ("Tab", "R1"), ("Enter", "R2"), ("ArrowRight", "R3"),
                          ("ArrowLeft", "R2"), ("ArrowLeft", "R1"), ("ArrowLeft", "R1")]:
            self.tab.press(key)
            self.assertEqual(self.shown(), [read], key)

    def test_an_address_chooses_a_read(self):
        self.open("examples/bubble.f90", "#bubble-1-R5")
        self.assertEqual((self.shown(), self.marked_lines()), (["R5"], [8]))

    def test_print_has_every_read(self):
        self.open("examples/bubble.f90")
        pdf = base64.b64decode(self.tab.call("Page.printToPDF")["data"])
        text = subprocess.run(["pdftotext", "-", "-"], input=pdf, capture_output=True,
                              check=True).stdout.decode()
        self.assertEqual(len(re.findall(r"bubble\.f90:\d+, for", text)), self.count(".answer"))

    def test_jumps_calls_and_awkward_text(self):
        self.open("tests/full/support/awkward.f90")
        self.assertEqual(self.count("script"), 1)
        self.assertEqual(self.count("img"), 0)
        self.assertIn("</script><img src=x>", self.tab.value("document.body.innerText"))
        self.assertGreater(self.count(".instance"), 10)
        ids = self.tab.value("[...document.querySelectorAll('[id]')].map(element => element.id)")
        self.assertEqual(len(ids), len(set(ids)))

    def test_without_graphviz_the_page_says_what_to_install(self):
        self.assertIn("graphviz", self.open("examples/max.f90", PATH=str(self.folder)))
        self.assertRegex(self.tab.value(SHOWN + "[0].innerText"), r"(?s)F1\(k\).*graphviz")

    def test_the_browser_knows_every_declaration_of_the_style_sheet(self):
        self.open("examples/sum.f90")
        style = self.tab.value("document.querySelector('style').textContent")
        declarations = re.findall(r"[{;]\s*([-a-z]+: [^;{}]+)(?=;)", style)
        self.assertGreater(len(declarations), 100)
        unknown = self.tab.value(f"{declarations!r}.filter(text => !CSS.supports(text))")
        self.assertEqual(unknown, [])


if __name__ == "__main__":
    unittest.main()
