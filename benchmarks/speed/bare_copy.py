"""The least that replacing a file by a copy costs: `bare_copy.py FILE COPY`."""

import os
import shutil
import sys
from pathlib import Path

if __name__ == "__main__":
    copy = Path(shutil.copyfile(sys.argv[1], sys.argv[2]))
    with copy.open("rb") as written:
        os.fsync(written.fileno())
    copy.unlink()
