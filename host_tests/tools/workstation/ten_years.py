"""Times the pages with ten years of records: python -m host_tests.tools.workstation.ten_years"""

import tempfile
import time
from pathlib import Path
from urllib.request import urlopen

from flowcomp.dates import DAY, HOUR
from flowcomp.storage import frame
from flowcomp_tools.downloads.fetch import fetch_download
from flowcomp_tools.usb.dumps import payload
from flowcomp_tools.workstation import demo
from flowcomp_tools.workstation.history import History
from host_tests.support.browser import workstation

DAYS = 3653
A_DAY = {"tickets": 100, "hours": 24, "2hours": 12, "shifts": 2, "days": 1, "alarms": 20, "audit": 20}


def fill(history, download):
    """The demonstration's records again and again, indexed under earlier times; then they themselves."""
    start = download.values("hours")[0]["start"] - DAYS * DAY
    with history.writing() as past:
        for day in range(DAYS):
            for archive, count in A_DAY.items():
                models = download.archives[archive]
                for index in range(count):
                    number = 1_000_000 + day * count + index
                    model = models[number % len(models)]
                    when = start + day * DAY + index * DAY // count
                    data = frame.wrap(archive, number, payload(model.frame))
                    row = archive, number, data, when, when if "start" in model.values else None
                    query = "INSERT INTO records VALUES (NULL, 1, ?, ?, ?, ?, ?, 'null', NULL)"
                    id = past._db.execute(query, row).lastrowid
                    if archive == "tickets":
                        past._db.execute("UPDATE records SET entry = id WHERE id = ?", (id,))
                        words = f"line 1 линия 1 #{number}# diesel operator waybill {number * 7}"
                        past._db.execute("INSERT INTO entries VALUES (?, ?, 1, 0, ?)", (id, when, words))
        past.add(download)


def main():
    board = demo.station("en")
    board.start()
    with board.connect() as device:
        download = fetch_download(device)
    board.close()
    shift = download.values("shifts")[-1]
    report = "/files/report.html?since={}&until={}".format
    paths = [
        "/",
        "/tickets",
        "/tickets?text=nothing",
        "/reports",
        "/journal",
        "/journal?tab=history",
        "/proving",
    ]
    paths += [
        report(shift["start"], shift["end"]),
        report(shift["end"] - 900 * DAY, shift["end"] - 899 * DAY + HOUR),
    ]
    with tempfile.TemporaryDirectory() as folder:
        history = History(Path(folder, "history.sqlite"))
        fill(history, download)
        print(f"{DAYS * sum(A_DAY.values())} records, {history.path.stat().st_size >> 20} MiB")
        with workstation("--port", Path(folder, "none"), "--history", history.path) as address:
            for path in paths:
                began = time.perf_counter()
                urlopen(address + path).read()
                print(f"{time.perf_counter() - began:6.2f} s  {path}")


if __name__ == "__main__":
    main()
