"""What import-linter does not hold: distinct class names, and small folders."""

import re
from collections import Counter

from netmig import bundled

MODULES = [path for path in bundled.PACKAGE.rglob("*.py") if path.name != "__init__.py"]


def test_no_two_classes_share_a_name():
    names = Counter(
        name for path in MODULES for name in re.findall(r"^class (\w+)", path.read_text(), re.M)
    )
    assert "Plan" in names
    assert [name for name, count in names.items() if count > 1] == []


def test_no_folder_but_the_layouts_has_many_modules():
    sizes = Counter(path.parent for path in MODULES if "layouts" not in path.parts)
    assert max(sizes.values()) <= 16, sizes.most_common(1)
