"""How the report writes a number."""

import json
import shutil

import pytest
import typst

from epipipe.fingerprint import PACKAGE
from support.documents import plain

ESTIMATES = {
    "0.396 ± 0.003": (0.39623, 0.3932, 0.39927, "confidence"),
    "57 (95 % CI 57 to 58)": (57, 57, 58, "confidence"),
    "1,368 ± 5": (1368.31, 1363.04, 1373.58, "confidence"),
    "−12 ± 39": (-11.835, -51.2, 27.6, "confidence"),
    "0.0700 ± 0.0004": (0.07001, 0.06961, 0.07041, "confidence"),
    "355": (354.96, 354.9, 355.02, "confidence"),
    "889,840": (889840, 889840, 889840, "error bound"),
    "499": (499.0001, 498.999, 499.001, "error bound"),
    "67.8": (67.8, 67.3, 68.3, "error bound"),
    "0": (0, -1e-9, 1e-9, "error bound"),
    "170 (at least 165)": (170, 165, None, "confidence"),
    "none": (None, None, None, None),
}


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    root = shutil.copytree(PACKAGE / "report/text", tmp_path_factory.mktemp("numbers") / "text")
    answers = {
        text: dict(zip(("value", "low", "high", "interval"), numbers, strict=True), ok=None)
        for text, numbers in ESTIMATES.items()
    }
    (root / "facts.json").write_text(json.dumps({"config": {}, "answers": answers}))

    def evaluate(code):
        (root / "one.typ").write_text(f'#import "lib.typ": *\n#metadata({code}) <one>')
        return plain(json.loads(typst.query(root / "one.typ", "<one>", "value", one=True)))

    return evaluate


@pytest.mark.parametrize("text", ESTIMATES)
def test_an_estimate_has_three_digits_and_shows_only_a_confidence_interval(written, text):
    assert written(f'estimate("{text}")') == text


@pytest.mark.parametrize(
    ("code", "text"),
    [
        ("rounded(1234567.8)", "1,234,568"),
        ("rounded(0.99996)", "1"),
        ("rounded(100.0)", "100"),
        ("rounded(9.9996e-7)", "10−6"),
        ("rounded(-1.836e-5)", "−1.84 × 10−5"),
        ("rounded(-1e-7)", "−1 × 10−7"),
        ("rounded(3e250)", "3 × 10250"),
        ("rounded(float.nan)", "n/a"),
        ("fixed(-0.0004, 2)", "0.00"),
        ("exact(0.0005)", "0.0005"),
        ("percent(0.05)", "5 %"),
        ('counted(1.0, "day")', "1 day"),
    ],
)
def test_rounding(written, code, text):
    assert written(code) == text
