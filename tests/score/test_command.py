"""``crossprom score``, from the file to the result."""

import io
from pathlib import Path

import pytest
from openpyxl import Workbook, load_workbook

from crossprom.catalog.instruments import load_instrument
from crossprom.files import delimited

QOL = "id,Q1,Q2,Q3,Q4\n"
OXFORD = "id," + ",".join(f"q{n}" for n in range(1, 13)) + "\n"
SPORT = "id,country,sp1,sp2,sp3,sp4,sp5\n"
CLEAN = SPORT + "Åse,NO,2,2,2,2,2\nBo,DK,0,1,,3,4\nCy,SE,,,,1,1\n"


def workbook(text):
    book = Workbook()
    book.active.append(["Notes", "for readers"])
    book.active.append(["Ask", "first"])
    sheet = book.create_sheet("answers")
    sheet.append(["Knee study"])
    for line in text.splitlines():
        sheet.append([int(cell) if cell.isdigit() else cell or None for cell in line.split(",")])
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


MESSY = {
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(";2", ";2,0"),
    "2.0": CLEAN.replace(",2", ",2.0"),
    "NA": CLEAN.replace(",1,,", ",1,NA,"),
    "Persian digits": CLEAN.replace(",2", ",۲"),
    "Windows-1256": CLEAN.replace("Åse", "سارا").encode("cp1256"),
    "case and spaces": CLEAN.replace("sp", " SP").replace("country", "Country "),
    "groups": CLEAN.replace("sp", "koos-sport-koos_sp"),
    "title and empty rows": "Knee study\n\n" + CLEAN.replace("\n", "\n,,,,,,\n"),
    "countries by name": CLEAN.replace("NO", "Norge").replace("DK", "dk").replace("SE", "SWE"),
    "second sheet": workbook(CLEAN),
}


@pytest.mark.parametrize("way", MESSY)
def test_a_messy_file_gives_the_clean_result(score, way):
    clean, messy = (score(content, "-i koos --to DK") for content in (CLEAN, MESSY[way]))
    assert clean["koos_sport"] == ["50.00", "50.00", ""]
    for column in ("koos_sport", "koos_sport_pooled", "koos_sport_pooling"):
        assert messy[column] == clean[column]


def test_ids_and_every_other_column_are_kept_as_written(score):
    ids = ["001017", "1017", "1e5", "NA"]
    rows = "".join(f'{each},1,1,1,1,"a, ""b""\nc",1980-01-01\n' for each in ids)
    result = score("id,Q1,Q2,Q3,Q4,note,born\n" + rows, "-i koos")
    assert result["id"] == ids
    assert (set(result["note"]), set(result["born"])) == ({'a, "b"\nc'}, {"1980-01-01"})


def test_an_unanswered_form_has_no_score(score):
    assert score(QOL + "a,,,,\nb,4,4,4,4\n", "-i koos")["koos_qol"] == ["", "0.00"]


def test_without_ids_an_empty_row_keeps_its_place(score):
    result = score("Q1,Q2,Q3,Q4\n,,,\n\n0,0,0,0\n,,,\n\n", "-i koos")
    assert result["koos_qol"] == ["", "100.00", ""]


def test_a_stored_score_that_differs_is_reported_and_kept(score):
    rows = "a,0,0,1,,91.7\nb,4,4,4,4,12\nc,,,,,0\nd,1,1,1,1,\n"
    result = score("id,Q1,Q2,Q3,Q4,koos_qol\n" + rows, "-i koos")
    assert result["koos_qol"] == ["91.67", "0.00", "", "75.00"]
    assert result["koos_qol_stored"] == ["91.7", "12", "0", ""]
    assert "row 3, column koos_qol: The stored score is '12', but the items give 0.00" in result.err
    assert "2 rows differ: 3, 4." in result.err


def test_a_stored_score_without_its_items_stays_in_place(score):
    assert score("Q1,Q2,Q3,Q4,koos_pain\n0,0,0,0,61\n", "-i koos")["koos_pain"] == ["61"]


def test_declared_missing_codes_are_never_summed(score):
    content = QOL + "a,UNK,-99,1,1\nb,unk,-99.0,9,1\n"
    result = score(content, "-i koos --missing UNK --missing -99 --map m", m="missing: [9]")
    assert result["koos_qol"] == ["75.00", ""]


def test_a_missing_code_that_is_also_an_answer_is_pointed_out(score):
    assert "missing-is-answer" in score(QOL + "a,0,1,1,1\n", "-i koos --missing 0").err


def test_one_stray_byte_gives_every_record_or_its_place(score):
    rows = "a,1,1,1,1,ok\nb,1,1,1,1,caf\xe9\nc,1,1,1,1,".encode("latin-1")
    content = b"id,Q1,Q2,Q3,Q4,note\n" + rows
    assert score(content + b"ok\n", "-i koos")["id"] == ["a", "b", "c"]
    mixed = score(content + "Søren\n".encode(), "-i koos")
    assert (mixed.status, mixed.out) == (1, "")
    assert "a.csv, line 3" in mixed.err


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,0,1,9,1\n", "row 2, column Q3: '9' is not an answer to q3, which takes 0 to 4."),
        ("a,0,1,9,1\n", "add --missing=9"),
        ("a,1,2,5,1\n", "The answers fit --coding one-based."),
        ("a,0,2,5,1\n", "does the table mix two codings?"),
        ("a,0,2.5,1,1\n", "'2.5' is not an answer"),
        ("a,0,Dreadful,1,1\n", "--wording"),
        ("a,7,7,7,7\nb,7,1,1,1\n", "also in row 2, column Q2; row 2, column Q3; and 2 more"),
        ("".join(f"a,{n},1,1,1\n" for n in range(10, 40)), "10 more cells hold other values"),
    ],
    ids=lambda text: text[:20],
)
def test_an_answer_outside_the_codes_is_explained_and_nothing_is_written(score, rows, message):
    for options in ("-i koos", "-i koos -o out.csv"):
        result = score(QOL + rows, options)
        assert (result.status, result.out) == (1, "")
        assert message in result.err
    assert [path.name for path in Path().iterdir()] == ["a.csv"]


def test_faults_are_placed_across_batches(score, monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 200)
    content = QOL + "a,0,1,2,3\n" * 100
    assert score(content, "-i koos")["koos_qol"] == ["62.50"] * 100
    assert "row 102, column Q4: '8'" in score(content + "b,0,0,0,8\n", "-i koos").err
    assert "row 102: The row has a cell" in score(content + "b,0,0,0,0,0\n", "-i koos").err


def test_answers_that_fit_two_codings_are_questioned(score):
    content = QOL + "a,1,2,3,4\n" * 3
    assert "--coding one-based or --coding published" in score(content, "-i koos").err
    for coding, expected in [("published", "37.50"), ("one-based", "62.50")]:
        result = score(content, f"-i koos --coding {coding}")
        assert result["koos_qol"][0] == expected
        assert "doubtful-coding" not in result.err
    assert "doubtful-coding" not in score(content + "b,0,1,1,1\n", "-i koos").err


def test_other_codings(score):
    assert score(OXFORD + "a" + ",1" * 11 + ",5\n", "-i oks --coding legacy")["oks_total"] == [
        "44.00"
    ]
    harris = "pain,limp,support,distance,stairs,shoes,sitting,transport\n44,11,11,11,4,4,5,1\n"
    assert "fit --coding points" in score(harris, "-i mhhs").err
    assert score(harris, "-i mhhs --coding points")["mhhs_total"] == ["100"]


def test_the_rule_is_named_in_the_result(score):
    content = ",".join(f"q{n}" for n in range(1, 12)) + "\n" + "3," * 10 + "\n"
    lenient, strict = load_instrument("quickdash").rules
    default, named = score(content, "-i quickdash"), score(content, f"-i quickdash --rule {strict}")
    assert (default["quickdash_disability"], default["quickdash_rule"]) == (["50.00"], [lenient])
    assert (named["quickdash_disability"], named["quickdash_rule"]) == ([""], [strict])


@pytest.mark.parametrize("prefix", ["", "koos_", "koos_jr_"])
def test_a_short_form_is_scored_from_its_parents_columns(score, prefix):
    header = ",".join(prefix + item for item in ["s6", "p2", "p3", "p6", "p9", "a3", "a5", "a6"])
    assert score(header + "\n1,0,0,0,0,0,0,4\n", "-i koos_jr")["koos_jr_total"] == ["91.975"]


@pytest.mark.parametrize("prefix", ["", "dash_"])
def test_quickdash_follows_the_numbering_of_a_whole_dash(score, prefix):
    numbers, chosen = range(1, 31), {1, 7, 10, 14, 16, 18, 22, 23, 24, 26, 29}
    header = ",".join(f"{prefix}q{n}" for n in numbers)
    row = ",".join("5" if n in chosen else "1" for n in numbers)
    assert score(f"{header}\n{row}\n", "-i quickdash")["quickdash_disability"] == ["100.00"]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("id,Q1,Q2,Q3\na,1,1,1\n", "", "There is no column for q4"),
        ("id,x\na,1\n", "", "--map"),
        ("pre-koos_q1,post-koos_q1,Q2,Q3,Q4\n", "", "pre-koos_q1, post-koos_q1"),
        ("Q1,Q1,Q2,Q3,Q4\n", "", "ambiguous-column"),
        (CLEAN, "--coding legacy", "Use one of: one-based"),
        (CLEAN, "-o a.csv", "output-is-input"),
        (CLEAN, "-o b.sav", "unknown-format"),
        (CLEAN, "--country-column country", "--to DK"),
        (CLEAN, "--to DK --country-column contry", "Did you mean 'country'"),
        (CLEAN, "--to Narnia", "'Narnia' is not a country"),
        (QOL, "--to DK", "--country-column"),
        (CLEAN.replace("SE", "3"), "--to DK", "row 4, column country: '3' is not a country"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals(score, content, options, message):
    result = score(content, f"-i koos {options}")
    assert (result.status, result.out) == (1, "")
    assert message in result.err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("items: {q13: id}", "oks has no item 'q13'"),
        ("items: {q1: q2}", "There is no column for q2"),
        ("items: {q1: id, q2: id}", "both q1 and q2"),
        ("item: {q1: id}", "Did you mean 'items'"),
        ("columns: {side: a}\nconstants: {side: left}", "both a column and a constant"),
        ("visits: {pre: {items: {q1: q1}}}", "There is no column for q2"),
    ],
)
def test_faulty_maps(score, text, message):
    assert message in score(OXFORD, "-i oks --map m", m=text).err


def test_another_instruments_table_is_questioned(score):
    assert "q5, which is not an item of koos" in score(OXFORD + "a" + ",1" * 12, "-i koos").err


def test_without_a_locale_column_the_covered_version_is_assumed_aloud(score):
    result = score(CLEAN + "Di,FI,1,1,1,1,1\nEd,,1,1,1,1,1\n", "-i koos --to Danmark")
    assert result["koos_sport_pooling"][1:] == ["reference", "", "no_evidence", "no_evidence"]
    assert "da in DK, nb in NO, sv in SE" in result.err
    assert "FI: 1, no country: 1" in result.err


def test_a_language_that_the_evidence_does_not_cover_is_not_pooled(score):
    content = "land,sprog,Q1,Q2,Q3,Q4\n2,Norsk,0,0,0,0\n2,en,0,0,0,0\n"
    options = "-i koos --to DK --country-column land --locale-column sprog --map m"
    result = score(content, options, m="values: {country: {2: NO}}")
    assert result["koos_qol_pooling"] == ["invariant", "no_evidence"]
    assert "assumed-locale" not in result.err


CONVERSION = """
id: {0}
instrument: own
title: A test
citation: None
population: None
versions: {{dk: {{country: DK, locales: [da]}}, "no": {{country: NO, locales: [nb]}}}}
scores: {{total: {{verdict: convert, reason: A test, table: {{dk: [0, {1}, 2], "no": [0, 1, 2]}}}}}}
"""
OWN = """
id: own
name: Own
scales: {s: {codes: [0, 1, 2]}}
sections: {main: {items: {a: s}}}
scores: {total: {method: mean, of: [a]}}
"""


def test_of_two_conversion_sets_one_must_be_named(score, tmp_path):
    (tmp_path / "conversions").mkdir()
    files = {"instrument.yaml": OWN, "m": "constants: {country: NO}"}
    files |= {f"conversions/{n}.yaml": CONVERSION.format(n, v) for n, v in [("x", 0.5), ("y", 1.5)]}
    options = "-i instrument.yaml --to DK --map m"
    assert "two-conversions" in score("id,a\nb,1\n", options, **files).err
    named = score("id,a\nb,1\n", f"{options} --conversion conversions/y.yaml")
    assert named["own_total_pooled"] == ["1.50"]


def test_excel_and_tsv_results(score):
    content = "id,age,note,Q1,Q2,Q3,Q4\n007,41,=1+1,0,0,1,\n7,,ø,,,,\n"
    assert (
        score(content, "-i koos -o out.xlsx").status
        == score(content, "-i koos -o o.tsv").status
        == 0
    )
    sheet = load_workbook("out.xlsx").active
    assert [row[:4] + row[-1:] for row in sheet.values][1:] == [
        ("007", 41, "=1+1", 0, 91.67),
        ("7", None, "ø", None, None),
    ]
    assert sheet["C2"].data_type == "s"
    assert Path("o.tsv").read_text("utf-8-sig").splitlines()[1].startswith("007\t41\t'=1+1\t0")


def test_a_row_of_units_or_a_note_is_pointed_out(score):
    result = score(QOL + "(number),,,,\nA,1,1,1,1\nB,1,,,\nExported in May,,,,\n", "-i koos")
    assert result["koos_qol"] == ["", "75.00", "", ""]
    assert "with no score: 2, 5." in result.err
