import sys
from pathlib import Path

from flowcomp_tools.manual.pages import PAGES, refreshed

for name in PAGES:
    path = Path(sys.argv[1], name)
    path.write_text(refreshed(path), "utf-8", newline="\n")
