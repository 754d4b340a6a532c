"""What each column and flag means. A name means the same in every table and view.

Database comments, the data dictionary, `explain` and the report all read config/glossary.
"""

import tomllib

from netmig import bundled

_SUBJECTS = [
    tomllib.loads(path.read_text(encoding="utf-8"))
    for path in sorted((bundled.CONFIG / "glossary").glob("*.toml"))
]


def _meanings(section: str) -> dict[str, str]:
    meanings: dict[str, str] = {}
    for subject in _SUBJECTS:
        if twice := meanings.keys() & subject.get(section, {}):
            raise KeyError(f"The glossary defines {min(twice)} twice")
        meanings |= subject.get(section, {})
    return meanings


COLUMNS, FLAGS = _meanings("columns"), _meanings("flags")
