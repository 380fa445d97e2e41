"""Parameters, help and users."""

from host_tests.support.tour import METROLOGIST, OPERATOR


def manual(tour):
    tour.each("help", "help tank", "get", "get tank1")
    tour.say("menu", "2", "0", "5", "0", "totals", "0")


def in_russian(tour):
    tour.each("language ru", "status", "ticket", "get line1", "language en")


def one_parameter(tour):
    tour.device.seal(True)
    tour.device.wait(3)  # its opening goes to two archives
    tour.change({"loop1.high": f"49.{tour.turn}"})


def rewiring(tour):
    tour.change({"tank2.level_loop": 13})
    tour.change({"tank2.level_loop": "none"})


def editing(tour):
    tour.each(f"set prover.timeout {21 + tour.turn}", "changes", "discard")
    tour.say("edit", "7", "24", str(21 + tour.turn), "0", "0", "yes")


def guided_setup(tour):
    tour.device.seal(True)
    line = [""] * 9
    name = ["a slip", "<", "?", f"СИКН {tour.turn + 1}"]
    tour.say(*["setup", ""] + name + line + ["no"] + [""] * (16 + 5) + ["yes", "changes"])
    tour.device.seal(False)


def calibration(tour):
    tour.change({"tank3.temp_loop": 14})
    tour.device.seal(True)
    tour.device.current(14, 4 + tour.turn / 1000)
    tour.device.wait(1)
    tour.say("calibrate 14", until="Enter: ")
    tour.say("", until="Enter: ")
    tour.device.current(14, 20)
    tour.say("", "yes")
    tour.change({"tank3.temp_loop": "none"})


def accounts(tour):
    tour.say("user add anna operator", OPERATOR, OPERATOR)
    tour.say("logout")
    tour.say("login anna", OPERATOR)
    tour.say("passwd", OPERATOR, "another-secret", "another-secret")
    tour.device.seal(True)
    tour.say("reset-password anna", OPERATOR, OPERATOR)
    tour.device.seal(False)
    tour.say("login metrologist", METROLOGIST)
    tour.each("users", "user remove anna")
