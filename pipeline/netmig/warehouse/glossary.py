"""What each column and flag means. A name means the same in every table and view."""

import tomllib

from netmig import bundled

_GLOSSARY = tomllib.loads((bundled.CONFIG / "glossary.toml").read_text(encoding="utf-8"))
COLUMNS: dict[str, str] = _GLOSSARY["columns"]
FLAGS: dict[str, str] = _GLOSSARY["flags"]
