"""From an empty board to a verified download, through the simulator's two serial ports only."""

import json
import os
import queue
import subprocess
import sys
import threading
import time
from decimal import Decimal

import pytest
from pymodbus.client import ModbusSerialClient

from flowcomp_tools.usb.device import open_device

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs pseudo-terminals")

FLOWCOMP = [sys.executable, "-m", "flowcomp_tools"]
PATIENCE = 120  # seconds, for a loaded machine
BUSY = 6  # the Modbus exception while a record is fetched

# МИ 3241 А.2: 150 m³ of petrol at 25 °C, of 715.4 kg/m³ at 15 °C; 150 × 0.98705 × 715.4 kg.
GRAMS = 105_920_335
SETUP = {
    "language": "en",
    "metrologist's password": "metro-secret",
    "the same again": "metro-secret",
    "operator's password": "oper-secret",
    "that again": "oper-secret",
    "station.name": "Depot",
    "line1.meter": "volume",
    "line1.k_factor": "900",
    "line1.temp_loop": "",
    "line1.temp": "25",
    "line1.pressure_loop": "",
    "line1.pressure": "",
    "line1.density": "",
    "line 2?": "no",
    "product1.name": "Petrol",
    "product1.group": "",
    "product1.method": "",
    "product1.base": "",
    "product1.density": "715,4",
    "product1.density_temp": "15",
    "product1.instrument": "",
    "apply?": "yes",
}


class Simulator:
    def __init__(self, process):
        self._process = process
        self._lines = queue.Queue()
        threading.Thread(
            target=lambda: [self._lines.put(line) for line in process.stdout], daemon=True
        ).start()
        self.console, self.modbus = (self._after(label) for label in ("console: ", "modbus: "))

    def _after(self, words):
        while words not in (line := self._lines.get(timeout=PATIENCE)):
            pass
        return line.partition(words)[2].strip()

    def plant(self, *directives):
        """Returns when they have been carried out."""
        self._process.stdin.write("".join(f"!{directive}\n" for directive in (*directives, "show")))
        self._process.stdin.flush()
        self._after("line3: ")


@pytest.fixture
def simulator(tmp_path):
    command = [*FLOWCOMP, "sim", "--pty", "--seal", "open", "--state", tmp_path / "board"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8"
    ) as process:
        try:
            yield Simulator(process)
        finally:
            process.terminate()


def registers(client, address, count):
    deadline = time.monotonic() + PATIENCE
    while (reply := client.read_input_registers(address, count=count, device_id=1)).isError():
        assert reply.exception_code == BUSY and time.monotonic() < deadline
    return reply.registers


def test_set_up_import_batch_modbus_download_verify(simulator, tmp_path):
    def flowcomp(*args, code=0):
        environment = os.environ | {"FLOWCOMP_PORT": simulator.console, "FLOWCOMP_PASSWORD": "metro-secret"}
        done = subprocess.run(
            [*FLOWCOMP, *args],
            cwd=tmp_path,
            env=environment,
            capture_output=True,
            encoding="utf-8",
            timeout=PATIENCE,
        )
        assert done.returncode == code, done.stdout + done.stderr
        return done.stdout

    confirmed = [""] * 6 + ["yes"]  # no valve, no serial number, and the four errors as offered
    with open_device(simulator.console) as device:
        assert any(line.startswith("Applied") for line in device.run("setup", *SETUP.values(), *confirmed))

    # The metrologist corrects the K-factor in Notepad, and switches Modbus on.
    flowcomp("backup", "export", "depot.toml")
    backup = tmp_path / "depot.toml"
    edited = (
        backup.read_text("utf-8").replace("k_factor = 900", "k_factor = 1000") + '[modbus]\nenabled = "on"\n'
    )
    backup.write_text(edited, "utf-8-sig", newline="\r\n")
    assert "line1.k_factor" in flowcomp("backup", "diff", "depot.toml", code=1)
    checksum = flowcomp("backup", "import", "depot.toml", "--yes").split()[-1].rstrip(".")

    simulator.plant("seal closed", "wait 1 s")
    with open_device(simulator.console) as device, device.logged_in("operator", "oper-secret"):
        device.run("batch start")
        simulator.plant("set line1.k_factor=1000", "set line1.stop_after=150", "flow 9000", "wait 65 s")
        printed = device.rows("batch end")
    assert printed["Mass"] == "105920 kg"

    with ModbusSerialClient(simulator.modbus, baudrate=19200, parity="N", timeout=2, retries=5) as client:
        total, ticket_mass, sealed = (
            client.convert_from_registers(registers(client, address, count), kind)
            for address, count, kind in (
                (1208, 4, client.DATATYPE.UINT64),
                (10024, 4, client.DATATYPE.INT64),
                (28, 2, client.DATATYPE.UINT32),
            )
        )
        ticket_hash = "".join(f"{word:04x}" for word in registers(client, 10064, 8))
    assert (total, ticket_mass, f"{sealed:08x}") == (GRAMS, GRAMS, checksum)

    flowcomp("download", "depot.json")
    text = (tmp_path / "depot.json").read_text("utf-8")
    download = json.loads(text, parse_float=Decimal)
    (ticket,) = (entry["values"] for entry in download["tickets"])
    assert (ticket["mass"] * 1000, ticket["hash"], ticket["checksum"]) == (GRAMS, ticket_hash, checksum)
    assert (ticket["who"], ticket["marks"]) == ("operator", [])
    changes = [[entry["values"][key] for key in ("who", "what", "old", "new")] for entry in download["audit"]]
    assert ["metrologist", "line1.k_factor", "900", "1000"] in changes

    assert "PASSED: CRCs" in flowcomp("verify", "depot.json")
    flowcomp("report", "depot.json", "reports", "--language", "ru")
    assert ";105920,335;" in (tmp_path / "reports" / "tickets.csv").read_text("utf-8")

    (tmp_path / "edited.json").write_text(text.replace('"who": "operator"', '"who": "nobody"'), "utf-8")
    assert "first wrong record is ticket 1" in flowcomp("verify", "edited.json", code=1)
