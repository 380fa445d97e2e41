"""Logging in and out, and the first passwords."""

from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.console.accounts import Accounts, delay_seconds
from flowcomp.console.dialog import ANYONE, METROLOGIST, OPERATOR, Ask, Commands, ask
from flowcomp.parameters import words
from flowcomp.text import Refusal, Text, quoted

if TYPE_CHECKING:
    from flowcomp.console.dialog import Arguments, Steps
    from flowcomp.console.session import Session

COMMANDS = Commands()

_SHORTEST = const(6)
_LONGEST = const(64)


def same_user(accounts: Accounts, name: str) -> "str | None":
    """Case does not matter, unless it is all that tells two users apart."""
    alike = [user for user in sorted(accounts.users) if words.folded(user) == words.folded(name)]
    return name if name in alike else alike[0] if alike else None


def known_user(accounts: Accounts, name: str) -> str:
    user = same_user(accounts, name)
    if user is None:
        words.check_layout(name, accounts.users)
        names = ", ".join(sorted(accounts.users))
        raise Refusal(
            "There is no user {}. Users: {}.", "Пользователя {} нет. Есть: {}.", quoted(name), names
        )
    return user


def _again(cause: Text) -> Refusal:
    return Refusal("{} Try again; Ctrl-C cancels.", "{} Повторите; Ctrl-C — отмена.", cause)


def new_password(name: str, optional: bool = False) -> "Steps":
    """Asked twice, and afresh until the two agree. None if an optional one is left empty."""
    prompt = Text("New password for {}", "Новый пароль для {}", name)
    if optional:
        prompt = Text("{}; Enter for none", "{}; Enter — пропустить", prompt)
    rule = Text("A password has {} to {} characters.", "В пароле от {} до {} знаков.", _SHORTEST, _LONGEST)
    while True:
        password = yield Ask(prompt, True)
        if optional and not password:
            return None
        if password == "?":
            yield rule
        elif password != (yield Ask(Text("Once more", "Ещё раз"), True)):
            yield _again(Text("The two passwords differ.", "Пароли не совпали."))
        elif _SHORTEST <= len(password) <= _LONGEST:
            return password
        else:
            yield _again(rule)


def check_password(session: "Session", accounts: Accounts, name: str, password: str) -> "Steps":
    # After a restart the whole delay is served again: `tried_at` is then empty and the uptime is zero.
    waited = (session.computer.uptime_ms - session.tried_at.get(name, 0)) // 1000
    left = delay_seconds(accounts.failures(name)) - waited
    if left > 0:
        raise Refusal(
            "Too many failed tries. Wait {} s.", "Слишком много неудачных попыток. Ждите {} с.", left
        )
    session.tried_at[name] = session.computer.uptime_ms
    if not (yield from accounts.verify(name, password)):
        hint = Text(" It was typed in the Russian keyboard layout.", " Он набран в русской раскладке.")
        raise Refusal("Wrong password.{}", "Неверный пароль.{}", hint if words.is_russian(password) else "")


def _first_passwords(session: "Session", accounts: Accounts) -> "Steps":
    session.station.require_seal_open()
    yield Text("No password is set yet.", "Пароль ещё не задан.")
    for name, role in (("metrologist", METROLOGIST), ("operator", OPERATOR)):
        password = yield from new_password(name, role == OPERATOR)
        if password is not None:
            account = yield from accounts.new_account(role, password)
            session.station.require_seal_open()
            accounts.put(name, account, "seal", "user", "", name)
            session.log_in("metrologist", METROLOGIST)


def _log_in(session: "Session", accounts: Accounts, args: "Arguments") -> "Steps":
    """On the way to another command, a slip does not end that command."""
    name = args.given.get("user")
    if name is None:
        prompt = Text("User ({})", "Пользователь ({})", ", ".join(sorted(accounts.users)))
        if args.guided:
            yield Text("Ctrl-C cancels.", "Ctrl-C — отмена.")
        name = yield from ask(
            prompt, (lambda text: known_user(accounts, text)) if args.guided else str, False, "user"
        )
    while True:
        # Asked before any refusal, or a pasted password would be echoed as a command.
        password = yield Ask(Text("Password", "Пароль"), True)
        user = known_user(accounts, name)
        try:
            yield from check_password(session, accounts, user, password)
        except Refusal as refusal:
            if not args.guided:
                raise
            yield _again(refusal.text)
        else:
            session.log_in(user, accounts.users[user][0])
            return


@COMMANDS.add("login", ANYONE, "[user]", "Log in", "Войти")
def login(session: "Session", args: "Arguments") -> "Steps":
    accounts = Accounts(session.station)
    if accounts.users:
        yield from _log_in(session, accounts, args)
    else:
        yield from _first_passwords(session, accounts)
    yield Text("Logged in as {}.", "Выполнен вход: {}.", session.user)


@COMMANDS.add("logout", ANYONE, "", "Log out", "Выйти")
def logout(session: "Session", args: "Arguments") -> "Steps":
    dropped = Text(" The edits are discarded.", " Правки отменены.") if session.edits else ""
    session.log_in(None, ANYONE)
    yield Text("Logged out.{}", "Сеанс завершён.{}", dropped)
