"""report.html in a real browser."""

import csv
import shutil
from pathlib import Path

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

from rnapipe import Settings, read_sets
from rnapipe.model.structure import knots
from rnapipe.report.page import write_report
from rnapipe.support.parameters import shipped_model
from tests.stages.gather.inputs import screened
from tests.support import EXAMPLE, MARKUP, needs_program, read_table

pytestmark = [pytest.mark.slow, needs_program("chromium"), needs_program("chromedriver")]


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ("headless", "no-sandbox", "disable-dev-shm-usage", "window-size=1200,900"):
        options.add_argument(f"--{flag}")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND")  # offline
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    service = webdriver.ChromeService(shutil.which("chromedriver"))
    with webdriver.Chrome(options, service) as driver:
        yield driver


@pytest.fixture
def show(browser, tmp_path):
    def show(results):
        # Away from the tables and the figures, which it must not need.
        write_report(results, tmp_path / "alone" / "report.html", tmp_path / "figures")
        browser.get((tmp_path / "alone" / "report.html").as_uri())
        assert browser.get_log("browser") == []
        return browser

    return show


def texts(page, selector):
    return [each.text for each in page.find_elements(By.CSS_SELECTOR, selector)]


def names(page):
    return texts(page, "#table tbody td:first-child")


def click(page, text):
    page.find_element(By.XPATH, f"//button[normalize-space()='{text}']").click()


def test_names_stay_text_and_every_figure_shows(show, awkward_results):
    page = show(awkward_results)
    assert names(page)[:2] == ["=1+1", MARKUP]
    assert page.execute_script("return window.hacked") is None
    assert not page.find_elements(By.CSS_SELECTOR, "b, i") and len(texts(page, "script")) == 2
    images = page.find_elements(By.TAG_NAME, "img")
    assert len(images) == 6 and all(image.get_property("naturalWidth") for image in images)
    page.find_element(By.CSS_SELECTOR, "#hit2 summary").click()
    assert "><b>$x$--&" in texts(page, "#hit2 pre")[0]


def test_the_page_agrees_with_the_tables(show, awkward_results):
    page = show(awkward_results)
    assert texts(page, "#summary")[0].startswith("2 of 4 sets have a pseudoknot at p ≤ 0.05.")
    assert texts(page, "article .badge") == ["covarying knot", "covarying knot", "no knot"]
    assert "beyond chance" in texts(page, "p.verdict")[0]
    assert "no evidence" in texts(page, "p.verdict")[2]
    best = read_table(awkward_results / "pseudoknots.tsv")[0]
    for column, name in ((4, "crossing_pairs"), (6, "compensatory"), (7, "consistent")):
        assert sum(map(int, texts(page, f"#hit1 .helices td:nth-child({column})"))) == int(
            best[name]
        )
    alone, protein = texts(page, "#problems tbody tr")
    assert "skipped only one sequence" in alone
    assert "protein.fa, line 2: in sequence '<i>'" in protein
    assert {"strategy combined", "alpha 0.05"} < set(texts(page, "#record li"))
    assert f"model digest {shipped_model().digest}" in texts(page, "#record li")
    assert any(line.startswith("ViennaRNA 2.") for line in texts(page, "#record li"))
    page.find_element(By.LINK_TEXT, "=1+1").click()
    assert page.current_url.endswith("#hit1")


def test_a_hit_is_saved_in_three_formats_and_says_what_to_test(show, awkward_results, tmp_path):
    page, saved = show(awkward_results), tmp_path / "saved"
    page.execute_cdp_cmd(
        "Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(saved)}
    )
    for link in page.find_elements(By.CSS_SELECTOR, "#hit1 .downloads a"):
        link.click()
        WebDriverWait(page, 20).until(
            lambda _, x=link: (saved / x.get_attribute("download")).exists()
        )
    ct, dbn, sto = (read_sets(path)[0].molecules for path in sorted(saved.iterdir()))
    assert (ct[0].sequence, ct[0].pairs) == (dbn[0].sequence, dbn[0].pairs) and knots(ct[0].pairs)
    assert len(sto) == 6
    lines = next(saved.glob("*.sto")).read_text().splitlines()
    structures = dict(line.split()[1:] for line in lines if line.startswith("#=GC"))
    assert list(structures) == ["SS_cons", "SS_cons_1"]
    assert set("".join(structures.values())) == set("<.>")
    assert [row.count("confirms it") for row in texts(page, "#hit2 .mutations tbody tr")] == [1, 1]
    assert not texts(page, "#hit3 .mutations")


def test_the_table_sorts_and_searches(show, awkward_results):
    page = show(awkward_results)
    by_p = names(page)
    for expected in (by_p, by_p[::-1]):
        click(page, "p")
        assert names(page) == expected
    click(page, "Set")
    page.find_element(By.CSS_SELECTOR, "#table [type=search]").send_keys("NESTED_")
    assert names(page) == ["nested 10", "nested_9"]
    page.find_element(By.CSS_SELECTOR, "#table [type=search]").send_keys("none such")
    assert names(page) == [] and texts(page, "#table [role=status]") == ["None"]


def test_a_screen_of_ten_thousand_shows_one_page(show, awkward_results, tmp_path):
    folder = shutil.copytree(awkward_results, tmp_path / "results")
    for table in ("sets.tsv", "pseudoknots.tsv"):
        rows = read_table(folder / table)
        last = {"chromosome": "chr1", "start": 1, "end": 60, "strand": "+"} | {"divergence": ""}
        copy = rows[-1] | {key: value for key, value in last.items() if key in rows[-1]}
        with (folder / table).open("a") as file:
            writer = csv.DictWriter(file, list(copy), delimiter="\t", lineterminator="\n")
            writer.writerows(copy | {"set": f"window{n}"} for n in range(10_000))
    page = show(folder)
    click(page, "Next")
    assert len(names(page)) == 15 and texts(page, "#table [role=status]") == ["16–30 of 10,004"]  # noqa: RUF001
    page.find_element(By.CSS_SELECTOR, "#table [type=search]").send_keys("window9999")
    assert names(page) == ["window9999"]
    assert (tmp_path / "alone" / "report.html").stat().st_size < 2e6


def test_a_screen_leads_with_its_loci_and_judges_them_by_q(show, tmp_path):
    (tmp_path / "genes.gff3").write_text("genome_1\t.\ttmRNA\t490\t560\t.\t+\t.\tName=<b>ssrA\n")
    settings = Settings(long_span=0, alpha=0.3, annotation=str(tmp_path / "genes.gff3"))
    genomes = shutil.copy(EXAMPLE / "simulated_genomes.fa", tmp_path)
    loci = read_table(screened(Path(genomes), settings) / "loci.tsv")
    page, rows = show(tmp_path / "results"), "#loci-table tbody tr"
    assert len(texts(page, rows)) == len(loci) > 1 and not texts(page, "#table")
    assert "<b>ssrA" in texts(page, rows)[0] and "covarying knot" in texts(page, rows)[0]
    assert set(texts(page, "article .badge")[1:]) == {"not significant"}
    assert page.find_element(By.CSS_SELECTOR, "#genome img").get_property("naturalWidth")
    by_q, unexplained = page.find_elements(By.CSS_SELECTOR, "[type=checkbox]")
    by_q.click()
    assert len(texts(page, rows)) == 1
    unexplained.click()
    assert not texts(page, rows)
    designs = read_table(tmp_path / "results" / "mutations.tsv")
    assert {(x["locus"], x["set"]) for x in designs} <= {(x["locus"], x["set"]) for x in loci}
    assert designs and int(loci[0]["hits"]) > 1


def test_a_run_without_a_knot_still_has_a_page(show, awkward_results, tmp_path):
    folder = shutil.copytree(awkward_results, tmp_path / "results")
    for table, kept in (("sets.tsv", 2), ("pseudoknots.tsv", 1), ("alignments.sto", 0)):
        (folder / table).write_text("".join((folder / table).open().readlines()[:kept]))
    page = show(folder)
    assert texts(page, "#summary")[0].startswith("0 of 0 sets")
    assert (
        texts(page, "#table [role=status]") == ["None"]
        and len(texts(page, "#problems tbody tr")) == 1
    )
