"""Users and their passwords."""

from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.console.accounts import Accounts
from flowcomp.console.choices import one_of
from flowcomp.console.commands.login import check_password, known_user, new_password, same_user
from flowcomp.console.dialog import ANYONE, METROLOGIST, OPERATOR, Ask, Commands, Row
from flowcomp.text import Refusal, Text, quoted

if TYPE_CHECKING:
    from flowcomp.console.dialog import Arguments, Steps
    from flowcomp.console.session import Session

COMMANDS = Commands()

_MOST_USERS = const(12)
_RESERVED = ("seal", "modbus", "flowcomp", "device")  # these stand for "who" where nobody is logged in
_ROLES = {OPERATOR: "operator", METROLOGIST: "metrologist"}
_USER = Text("User", "Пользователь")


@COMMANDS.add("passwd", OPERATOR, "", "Change your password", "Сменить свой пароль")
def passwd(session: "Session", args: "Arguments") -> "Steps":
    accounts, name, role = Accounts(session.station), session.who, session.role
    present = yield Ask(Text("Present password", "Текущий пароль"), True)
    password = yield from new_password(name)
    yield from check_password(session, accounts, known_user(accounts, name), present)
    accounts.put(name, (yield from accounts.new_account(role, password)), name, "password", "", name)
    yield Text("The password is changed.", "Пароль изменён.")


@COMMANDS.add("users", ANYONE, "", "List the users", "Список пользователей")
def users(session: "Session", args: "Arguments") -> "Steps":
    accounts = Accounts(session.station)
    for name in sorted(accounts.users):
        yield Row(name, _ROLES[accounts.users[name][0]])
    if not accounts.users:
        yield Text("There are none yet: `setup`.", "Пользователей ещё нет: `setup`.")


def _user_name(name: str) -> str:
    plain = all(
        "a" <= char <= "z" or "A" <= char <= "Z" or char in "0123456789._-" or "Ѐ" <= char <= "џ"
        for char in name
    )
    if not (plain and 0 < len(name) <= 16) or name.lower() in _RESERVED:
        raise Refusal(
            "{} will not do: use 1 to 16 letters, digits, dots or dashes.",
            "{} не подходит: нужно от 1 до 16 букв, цифр, точек или дефисов.",
            quoted(name),
        )
    return name


@COMMANDS.add("user add", METROLOGIST, "user role", "Add a user", "Добавить пользователя")
def add(session: "Session", args: "Arguments") -> "Steps":
    accounts, who = Accounts(session.station), session.who
    name = yield from args.take("user", _USER, _user_name)
    prompt = Text("Role (operator, metrologist)", "Роль (operator, metrologist)")
    role_name = yield from args.take("role", prompt, one_of("operator", "metrologist"))
    role = OPERATOR if role_name == "operator" else METROLOGIST
    password = yield from new_password(name)
    if same_user(accounts, name):
        raise Refusal("The user {} exists.", "Пользователь {} уже есть.", quoted(name))
    if len(accounts.users) >= _MOST_USERS:
        raise Refusal("There can be {} users at most.", "Пользователей не может быть больше {}.", _MOST_USERS)
    account = yield from accounts.new_account(role, password)
    if role == METROLOGIST:
        session.station.require_seal_open()
    accounts.put(name, account, who, "user", "", name + " " + role_name)
    yield Text("The user is added.", "Пользователь добавлен.")


@COMMANDS.add("user remove", METROLOGIST, "user", "Remove a user", "Удалить пользователя")
def remove(session: "Session", args: "Arguments") -> "Steps":
    accounts = Accounts(session.station)
    name = yield from args.take("user", _USER, lambda text: known_user(accounts, text))
    if name == session.user:
        raise Refusal("You cannot remove yourself.", "Нельзя удалить самого себя.")
    if accounts.users[name][0] == METROLOGIST:
        session.station.require_seal_open()
    accounts.put(name, None, session.who, "user", name, "")
    yield Text("The user is removed.", "Пользователь удалён.")


@COMMANDS.add(
    "reset-password",
    ANYONE,
    "user",
    "Replace a lost password, seal open",
    "Заменить забытый пароль при снятой пломбе",
)
def reset_password(session: "Session", args: "Arguments") -> "Steps":
    session.station.require_seal_open()
    accounts = Accounts(session.station)
    name = yield from args.take("user", _USER, lambda text: known_user(accounts, text))
    account = yield from accounts.new_account(accounts.users[name][0], (yield from new_password(name)))
    session.station.require_seal_open()
    accounts.put(name, account, session.who, "password reset", "", name)
    yield Text("The password is replaced.", "Пароль заменён.")
