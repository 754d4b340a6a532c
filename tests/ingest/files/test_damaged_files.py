"""However a file is damaged, it is read or refused in words, and the transaction lives on."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ingest import samples
from netmig.errors import InputError

FILES = [
    ("population_start", samples.CLEAN),
    ("national_start", samples.CLEAN.replace("area,", "component,")),
    ("population_start", samples.p12()),
    ("population_start", "area,sex,0-4,5+,total\nA,m,1,2,3\nA,f,1,2,3\n"),
    ("births", samples.components()),
    ("births", "area,start,end,births\nA,2010-04-01,2015-03-31,1.5\nA,2015-04-01,2020-03-31,2\n"),
    ("deaths", samples.wonder("Year/Month: 2011", second=7)),
    ("life_table", samples.nchs("males: Ohio, 2015")),
    ("survival_rates", "sex,age,survival_rate\nmale,0-4,0.99\nmale,5+,0.8\n"),
    ("regions", "scheme,region,area\ns,1,01001\ns,2,39049\n"),
    ("area_changes", "from_area,to_area,date,weight\nA,B,2013-07-21,0.25\n"),
]
SCRAPS = [
    *(bytes([byte]) for byte in b"\"',;\t\n\r\0\xff-.9 "),
    b"",
    b"total",
    b"unknown",
    b"\n,\n",
]
EDITS = st.tuples(st.floats(0, 1), st.integers(0, 12), st.sampled_from(SCRAPS))


@pytest.mark.parametrize(("role", "content"), FILES, ids=[role for role, _ in FILES])
@settings(max_examples=8)
@given(edits=st.lists(EDITS, min_size=1, max_size=3))
def test_damage_never_crashes(read, connection, role, content, edits):
    damaged = content.encode()
    for share, length, scrap in edits:
        place = int(share * len(damaged))
        damaged = damaged[:place] + scrap + damaged[place + length :]
    try:
        staged = read(damaged, role)
    except InputError as error:
        assert str(error).startswith("table.csv")
    else:
        assert staged.rows(f"from staged_{staged.reading.tables[0]}")
    assert connection.execute("select 1").fetchall() == [(1,)]
