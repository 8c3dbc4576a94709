import subprocess
import sys

import pytest

from orem.cli import main
from tests.support import EXAMPLES, ROOT, example, run_json

UDACHA, BROKEN = EXAMPLES / "application-udacha.json", EXAMPLES / "application-broken.json"
NAMES = sorted(path.name.split(".")[0] for path in EXAMPLES.glob("application-*.expected.json"))


@pytest.mark.parametrize("name", NAMES)
def test_an_example_gives_its_expected_result(capsys, name):
    status, [result] = run_json(capsys, "check", EXAMPLES / f"{name}.json")
    codes = sorted({each["code"] for each in result["findings"] if each["severity"] == "error"})
    assert {"valid": result["valid"], "error_codes": codes} == example(f"{name}.expected")
    assert status == (0 if result["valid"] else 1)
    assert set(result["findings"][0]) == {"code", "severity", "path", "message", "clause"}


@pytest.mark.parametrize("content", [b"", b"{", b"[]", b"null", b"\xff\xfe\x00"])
def test_an_unusable_file_does_not_stop_the_rest(capsys, tmp_path, content):
    (bad := tmp_path / "bad.json").write_bytes(content)
    status, [first, second] = run_json(capsys, "check", bad, UDACHA)
    assert status == 2
    assert "bad.json" in first["error"]
    assert second["valid"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251"])
def test_any_usual_encoding_reads_alike(capsys, tmp_path, encoding):
    (saved := tmp_path / "saved.json").write_text(BROKEN.read_text("utf-8"), encoding)
    _, [clean, other] = run_json(capsys, "check", BROKEN, saved)
    assert clean == other


def test_the_report_in_words_names_the_place_and_the_cause(capsys):
    assert main(["check", str(BROKEN)]) == 1
    report = capsys.readouterr().out.replace("\u00a0", " ")
    assert "Ошибка. Форма 13Ж № 1: Суммарная установленная мощность, МВт" in report
    assert "Указано 160 МВт, а сумма мощностей ЕГО — 156,7 МВт." in report
    assert "Заявление нужно исправить: 3 ошибки, 1 предупреждение." in report


def test_the_amendment_date_is_an_option(capsys):
    _, [result] = run_json(capsys, "check", UDACHA, "--sngo-from", "01.07.2025")
    assert result["findings"][0]["code"] == "sngo_edition"
    with pytest.raises(SystemExit):
        main(["check", str(UDACHA), "--sngo-from", "22.05.2025"])


def test_checking_loads_no_django():
    script = "import sys, orem.cli; orem.cli.main(sys.argv[1:]); sys.exit('django' in sys.modules)"
    command = [sys.executable, "-c", script, "check", UDACHA]
    assert subprocess.run(command, cwd=ROOT, capture_output=True, check=False).returncode == 0
