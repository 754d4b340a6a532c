"""`query --format csv` gives the values as they are."""

import os
import subprocess
import sys


def test_csv_is_utf_8_in_an_ascii_locale(shown_warehouse):
    query = ["query", "select 'Pe' || chr(241) || 'alba' as name", "--format", "csv"]
    done = subprocess.run(
        [sys.executable, "-m", "netmig", *query, "--warehouse", shown_warehouse],
        env={**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"},
        capture_output=True,
    )
    assert (done.stdout, done.stderr) == ("name\nPeñalba\n".encode(), b"")


def test_text_that_a_spreadsheet_would_run_is_kept_and_warned_of(command):
    sql = "select unnest(['=1+1', '-7', '@x', 'plain']) as name, -1 as n"
    done = command("query", sql, "--format", "csv")
    assert done.out == "name,n\n=1+1,-1\n-7,-1\n@x,-1\nplain,-1\n"
    assert "in 2 of these rows, such as '=1+1'" in done.err
