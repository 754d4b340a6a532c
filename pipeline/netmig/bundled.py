"""Where the SQL, migrations and packaged studies are: in the wheel, or in a source checkout."""

from pathlib import Path

PACKAGE = Path(__file__).parent
ROOT = PACKAGE / "bundled" if (PACKAGE / "bundled").is_dir() else PACKAGE.parents[1]
SQL = ROOT / "sql"
MIGRATIONS = ROOT / "migrations"
CONFIG = ROOT / "config"
STUDIES = CONFIG / "studies"
REFERENCE = CONFIG / "reference"
