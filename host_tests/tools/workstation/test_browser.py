"""The workstation in headless Chromium. Each test is one long story, since a start costs seconds."""

import csv
import io
import re
from contextlib import ExitStack
from http.client import HTTPConnection

import openpyxl
import pytest
from playwright.sync_api import expect

from flowcomp_boards.virtual.board import VirtualBoard
from flowcomp_tools.papers import pages
from flowcomp_tools.papers.report import report
from flowcomp_tools.papers.source import Downloaded
from flowcomp_tools.reports.span import Span
from flowcomp_tools.workstation.simulated import Simulated
from host_tests.support.browser import Person, chromium, find_chromium, on_a4, workstation
from host_tests.support.downloads import MEASURED_TEMP, deliver, download_of, pass_hours
from host_tests.support.pty_cable import PtyCable
from host_tests.support.rig import ONE_LINE, PASSWORDS, Rig

pytestmark = pytest.mark.skipif(not find_chromium(), reason="no Chromium on PATH or in FLOWCOMP_CHROMIUM")

NAME = "<img src=x onerror=alert(1)>"
SET_UP = {
    "Station": {"station.name": NAME},
    "4–20 mA inputs": {"loop1.at_4ma": "-50", "loop1.at_20ma": "150"},
    "Products": {"product1.name": "Diesel", "product1.density": "840", "product1.density_temp": "15"},
    "Metering lines": {"line1.k_factor": "10000", "line1.temp_loop": "1", "line1.close_time": "2"},
}


@pytest.fixture
def blank(tmp_path):
    """A new board on a plant whose diesel is 840 kg/m³ at its 15 °C."""
    board = Simulated(VirtualBoard())
    board.set(
        "board.seal=open", "line1.k_factor=10000", "line1.flow=360", "valve1.lag_s=0", "plant.ideal=true"
    )
    board.set("loop1.source=line1.temp", "loop1.low=-50", "loop1.high=150")
    board.start()
    cable = PtyCable(board, tmp_path / "port")
    cable.plug()
    yield board, cable
    cable.pull()
    board.close()


def set_up(person):
    person.open("/")
    person.click("Choose the passwords")
    for user, password in PASSWORDS.items():
        for again in ("", ", once more"):
            person.fill(f"{user.title()}'s password{again}", password)
    person.submit("Set the passwords")
    person.open("/setup")
    for section, values in SET_UP.items():
        person.click(section)
        for name, value in values.items():
            person.fill(name, value)
    person.fill("line1.meter_factor", "3")
    person.sees("Allowed: 0.8…1.2")
    person.fill("line1.meter_factor", "")
    person.choose("line1.meter", "volume")
    person.choose("line1.valve", "on")
    person.click("Review and apply")
    person.sees("line1.k_factor", ".dialog")
    person.submit("Apply")
    person.sees(NAME, ".q-header")


def test_from_a_blank_device_to_a_printed_shift_report(blank, tmp_path):
    board, cable = blank
    pipe, history = board.board.plant.lines[0], tmp_path / "history.sqlite"
    with ExitStack() as server, chromium() as browser:
        address = server.enter_context(workstation("--port", cable.path, "--history", history))
        anna = Person(browser, address)
        set_up(anna)
        board.set("board.seal=closed")
        anna.open("/")
        anna.click("Log out")
        anna.log_in("operator")
        anna.click("Acknowledge")
        anna.sees("none", ".alarms")

        anna.click("Start a batch")
        anna.fill("Amount", "a lot")
        anna.click("Start and open the valve")
        anna.sees("lot", ".dialog .notice")
        anna.fill("Amount", "84 000")
        anna.fill("Waybill, vehicle or customer", "A 123 <b>")
        anna.submit("Start and open the valve")
        anna.sees("flowing", ".line1")
        temperature = anna.page.locator("[data-value='line1.temp']")
        expect(temperature).to_have_text(re.compile(r"15\.00\s*°C\s*$"))

        board.set("loop1.fault=open")
        expect(temperature).to_contain_text("SUBSTITUTED")
        anna.sees("temperature input failed", ".alarms")
        board.set("loop1.fault=none")

        cable.pull()
        expect(temperature).to_have_text(re.compile(r"^\D*NO LINK\s*$"))
        anna.page.locator(".stop").click()
        anna.sees("NOT SENT")
        cable.plug()
        anna.sees("Live", ".badge.link")
        assert any(board.board.outputs), "a stop that was refused must not be sent later"

        anna.click("End")
        anna.page.locator(".stop").click()  # over the open dialog, and with no login
        expect(anna.page.locator("[data-value='line1.valve']")).to_contain_text("shut")
        assert not any(board.board.outputs)
        anna.click("End the batch")
        # Closing it now would look as if the batch went on.
        expect(anna.page.locator(".dialog").first.get_by_text("Cancel")).to_be_disabled()
        anna.fill("Password", PASSWORDS["operator"])
        anna.submit("Log in")
        anna.page.get_by_role("link", name="Open to print").click()
        mass = anna.paper.locator(".mass")
        expect(mass).to_contain_text("kg")
        assert int(re.sub(r"\D", "", mass.inner_text())) == pytest.approx(pipe.true_mass, abs=0.6)

        anna.connected()
        anna.click("Revise")
        anna.fill("Laboratory density, kg/m³", "850")
        anna.fill("Its temperature, °C", "15")
        anna.click("Issue the revision")
        anna.sees("It will be", ".dialog")
        anna.click("Yes")
        expect(anna.paper).to_contain_text("Revision 1 of ticket 1")
        expect(anna.paper.locator(".result")).to_contain_text("A 123 <b>")
        revised = int(re.sub(r"\D", "", mass.inner_text()))
        assert revised == pytest.approx(pipe.true_volume * 850, abs=0.6)
        assert anna.printed()[1] == 1

        anna.open("/reports")
        anna.page.get_by_role("button", name="not over").click()
        expect(anna.paper).to_contain_text("Shift report")
        expect(anna.paper.locator("header")).to_contain_text(NAME)
        expect(anna.paper.locator(".products")).to_contain_text(f"{revised:,}".replace(",", " "))
        expect(anna.paper).to_contain_text("temperature input failed")
        assert "UNEXPLAINED" not in anna.paper.inner_text()
        assert anna.printed()[1] == 1
        anna.page.evaluate("() => { frames[0].print = () => document.title = 'printed' }")
        anna.click("Print")
        expect(anna.page).to_have_title("printed")

        anna.open("/journal?tab=audit")
        expect(anna.page.get_by_role("row", name="revision")).to_contain_text("operator")
        assert anna.faults == []
        anna.open("/")
        expect(temperature.locator(".number")).to_be_visible()
        server.close()
        anna.sees("nothing on it is live")
        expect(temperature.locator(".number")).to_be_hidden()
    assert board.computer.console.user is None
    kept = b"".join(path.read_bytes() for path in tmp_path.glob("history*"))
    assert not any(password.encode() in kept for password in PASSWORDS.values())


def status(address, path, **headers):
    connection = HTTPConnection(address.removeprefix("http://"))
    connection.request(
        "GET", path, headers={name.replace("_", "-"): value for name, value in headers.items()}
    )
    code = connection.getresponse().status
    connection.close()
    return code


def refuses_strangers(address):
    assert status(address, "/files/modbus-tags.csv") == 200
    assert status(address, "/files/modbus-tags.csv", Host="station.example") == 403
    assert status(address, "/", Origin="http://station.example") == 403
    assert status(address, "/", Sec_Fetch_Site="same-site") == 403
    socket = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
    upgrade = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec_WebSocket_Version": "13"}
    upgrade["Sec_WebSocket_Key"] = "A" * 22 + "=="
    assert status(address, socket, Origin=address, **upgrade) == 101
    assert status(address, socket, Origin="http://station.example", **upgrade) == 403
    assert status(address, "/files/report.html?since=5&until=x") == 400


def saved(person, button):
    with person.page.expect_download() as download:
        person.click(button)
    return download.value.path().read_bytes()


def upload(person, within, name, content):
    file = {"name": name, "mimeType": "text/plain", "buffer": content}
    person.page.locator(f"{within} input[type=file]").first.set_input_files(file)


def proves(person):
    person.open("/proving")
    person.click("Simulator")
    person.page.get_by_text("Time runs ten times as fast").click()
    person.click("Begin a proving")
    person.submit("Begin")
    person.click("Trial pass")
    person.sees("5 to go", ".bench")
    person.click("Make the runs")
    person.sees("1/2", ".runs")
    person.page.locator(".stop").click()
    person.sees("will not be repeated")
    # The plant's meter reads 0.04 % high.
    factor = person.page.locator(".runs tbody tr").first.locator("td").nth(4).inner_text()
    assert float(factor) == pytest.approx(1 / 1.0004, abs=4e-4)
    person.click("Drop a point")
    person.click("Drop")
    person.sees("Fill in “Point”.", ".dialog")
    person.fill("Point", "1")
    person.click("Drop")
    person.click("Yes")
    expect(person.page.locator(".runs tbody tr:not(.flagged)")).to_have_count(0)
    person.click("Abandon")
    person.submit("Yes")
    person.sees("No proving is under way")


def test_the_demonstration():
    with workstation("--demo") as address, chromium() as browser:
        refuses_strangers(address)
        anna, boris = Person(browser, address), Person(browser, address, "ru")
        anna.open("/lab")
        anna.log_in("metrologist")

        boris.open("/lab")
        boris.click("Ввести результат", ".product2")
        boris.fill("Лабораторная плотность, кг/м³", "750,5")
        boris.fill("Температура при её измерении, °C", "15")
        boris.click("Ввести")
        boris.sees("В другом браузере работает metrologist", ".dialog")
        boris.fill("Пароль", PASSWORDS["operator"])
        boris.submit("Войти")
        anna.sees("750.5", ".product2")
        anna.sees("Log in", ".q-header")

        boris.open("/tanks")
        boris.click("Замерить", ".tank2")
        for label, text in {
            "Уровень, мм": "1000",
            "Температура, °C": "20",
            "Плотность, кг/м³": "750",
        }.items():
            boris.fill(label, text)
        boris.fill("Температура при её измерении, °C", "20")
        boris.submit("Замерить")
        boris.sees("135736 кг", ".dialog")  # π/4 × 15.18² m² × 1 m × 750 kg/m³

        boris.open("/tickets")
        boris.fill("Номер, продукт, основание, место или пользователь", "petrol")
        expect(boris.page.locator("tbody")).not_to_contain_text("Diesel")
        for row in (0, 1):
            boris.page.locator("tbody tr:not(.flagged)").nth(row).get_by_role("checkbox").click()
        boris.click("Акт по отмеченным")
        expect(boris.paper).to_contain_text("Акт приёма-сдачи")
        boris.connected()
        book = openpyxl.load_workbook(io.BytesIO(saved(boris, "XLSX")))
        assert [cell.value for cell in book.worksheets[0][2]][:3] == ["Petrol 95", "партия по счётчику", 2]
        boris.open("/tickets")
        boris.fill("Номер, продукт, основание, место или пользователь", "tank 1")
        expect(boris.page.locator("tbody tr").first).to_contain_text("остаток")
        boris.page.get_by_role("cell", name="остаток").click()
        expect(boris.paper).to_contain_text("Квитанция")
        boris.connected()
        boris.click("Пересчитать")
        boris.fill("Плотность, кг/м³", "843")
        boris.submit("Оформить редакцию")
        expect(boris.paper).to_contain_text("Редакция 1")
        boris.click("Аннулировать")
        boris.fill("Причина", "не тот резервуар")
        boris.click("Аннулировать", ".dialog")
        boris.click("Да")
        expect(boris.paper).to_contain_text("АННУЛИРОВАНА: не тот резервуар (operator")
        boris.open("/reports")
        for kind, title in (("Сутки", "Суточный"), ("2 часа", "Двухчасовой")):
            boris.click(kind)
            expect(boris.paper).to_contain_text(title)
            assert boris.printed()[1] == 1
        assert boris.faults == []
        boris.context.close()

        anna.open("/setup?tab=files")
        anna.log_in("metrologist")
        tags = list(csv.DictReader(saved(anna, "Tag list, CSV").decode("utf-8-sig").splitlines()))
        assert len({tag["tag"] for tag in tags}) == len({tag["address"] for tag in tags}) == len(tags)
        backup = saved(anna, "Save a backup").replace(b"k_factor = 72000", b"k_factor = 72001")
        upload(anna, ".panel", "backup.toml", backup)
        expect(anna.dialog.locator("tbody tr")).to_have_text([re.compile("line3.k_factor.*72000.*72001")])
        anna.click("Apply")
        anna.sees("Nothing was changed. The device is sealed", ".dialog")

        anna.open("/setup?tab=tables")
        anna.click("Simulator")
        anna.page.get_by_text("Seal is open").click()
        table = "level,volume m3\n" + "".join(f"{100 * metre},{181 * metre}\n" for metre in range(13))
        upload(anna, ".tank2", "table.csv", table.encode())
        anna.choose("Unit of the levels", "cm")
        anna.submit("Go on")
        anna.sees("15.18")
        anna.click("Load into the device")
        anna.sees("Tank 2: table")

        proves(anna)
        assert anna.faults == []


def test_a_crowded_day_and_its_longest_ticket_take_one_sheet_each():
    values = ONE_LINE | MEASURED_TEMP | {"loop1.substitute": 20, "station.name": "Ж" * 32}
    for number in range(1, 9):
        product = {"name": f"{number}" + "Ж" * 23, "density": 840, "density_temp": 15, "water": 1}
        values |= {f"product{number}.{name}": value for name, value in product.items()}
    for line in (2, 3):
        values |= {f"line{line}.meter": "volume", f"line{line}.k_factor": 1000, f"line{line}.temp": 20}
    rig = Rig().configure(values)
    rig.board.seal_open = True
    for count in range(45):
        line = count % 3 + 1
        rig.do(f"batch start {line} {count % 8 + 1}")
        deliver(rig, 12345, line)
        rig.do(f"batch end {line}")
    rig.do("recalc 1 density=850 temp=15")
    pass_hours(rig, 15)
    rig.power_cycle(600)
    source = Downloaded(download_of(rig))
    heading = pages.Heading(source.snapshot, "ru", "Ж" * 120, "Ж" * 120, ["Ж" * 100])
    day = report(source, "days", Span(source.all_entries[0].time - 9000), "ru")
    assert 0 < len(day.listed) < 45
    first = source.all_entries[0]
    with chromium() as browser:
        page = browser.new_page()
        for paper in (
            pages.reports_page(heading, [day]),
            pages.tickets_page(heading, [(first, first.first)]),
        ):
            page.set_content(paper)
            assert on_a4(page)[1] == 1
