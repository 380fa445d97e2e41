"""Questions: each explains itself, is asked again after a wrong answer, and has a way back."""

from flowcomp.compat import TYPE_CHECKING
from flowcomp.console import stepping
from flowcomp.console.dialog import SLEEP, Ask
from flowcomp.text import Refusal, Text

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from flowcomp.console.dialog import Steps
    from flowcomp.console.session import Session

_BACK = ("<", "назад", "Назад")
_CANCEL = ("cancel", "отмена", "Отмена")


def ways_out() -> Text:
    return Text(
        "  (? explains, < goes back, Ctrl-C cancels)",
        "  (? — справка, < или назад — вернуться, Ctrl-C — отмена)",
    )


def is_way_out(answer: str) -> bool:
    return answer in _BACK or answer in _CANCEL


def yes_or_no(text: str) -> bool:
    from flowcomp.parameters import words

    word = words.folded(text)
    if word in ("y", "yes", "д", "да"):
        return True
    if word in ("n", "no", "н", "нет"):
        return False
    words.check_layout(text, ("yes", "no", "да", "нет"))
    raise Refusal("Answer yes or no.", "Ответьте да или нет.")


def ask(prompt: "Text | str", parse: "Callable[[str], Any]", optional: bool, about: "Any") -> "Steps":
    question = Ask(prompt)  # the same one each time, by which `guide` knows an answer that was not taken
    while True:
        answer = (yield question).strip()
        if optional and not answer:
            return None
        if is_way_out(answer):
            raise Refusal("Cancelled.", "Отменено.")
        if answer == "?":
            yield from _explain(parse, about)
            continue
        outcome = yield _trial(parse, answer)
        if not isinstance(outcome, Refusal):
            return outcome
        yield outcome


def _trial(parse: "Callable[[str], Any]", answer: str) -> "Callable[[], Any]":
    def attempt() -> "Any":
        try:
            return parse(answer)
        except Refusal as refusal:
            return refusal

    return attempt


def _explain(parse: "Callable[[str], Any]", about: "Any") -> "Steps":
    if callable(about):
        yield (yield about)
    else:
        from flowcomp.console.explanations import of_argument

        if about and of_argument(about):
            yield of_argument(about)
        outcome = yield _trial(parse, "?")
        if isinstance(outcome, Refusal):
            yield outcome.text
    yield ways_out()


def guide(session: "Session", begin: "Callable[[], Steps]") -> "Steps":
    """Runs a series of questions so that `<` goes back by one.

    It begins the series again, and gives it the earlier answers unseen. That is safe only until the series
    has stored something, waited for the plant or taken a password.
    """
    edits, user, state = dict(session.edits), session.user, session.station.state
    answers: list[str] = []
    next_step, hint = stepping.next_step, ways_out()  # held, so that their modules can leave the room
    while True:
        steps = begin()
        repeatable, hinted = True, False
        asked: Ask | None = None
        given = 0
        answer: str | None = None
        try:
            while True:
                commits = state.commits
                said, end = yield next_step(steps, answer)
                while callable(said):
                    said, end = yield next_step(steps, (yield said))
                if end:
                    raise end
                answer = None
                repeatable = repeatable and commits == state.commits
                if not isinstance(said, Ask):
                    repeatable = repeatable and said is not SLEEP
                    hinted = hinted or (isinstance(said, Text) and said.english == hint.english)
                    yield said if given == len(answers) or said is SLEEP else None
                elif said.secret:
                    repeatable = False
                    answer = yield said
                elif given < len(answers):
                    asked, answer, hinted = said, answers[given], False
                    given += 1
                else:
                    if said is asked:
                        answers.pop()
                    elif not hinted:
                        yield hint
                    asked, answer, hinted = said, (yield said), False
                    assert answer is not None
                    if answer.strip() in _BACK and answers and repeatable:
                        break
                    answers.append(answer)
                    given = len(answers)
        except StopIteration as end:
            return end.value
        except Refusal as refusal:
            # What does not go together is often found only at the end, and must not cost every answer.
            is_last = not answers or given < len(answers) or is_way_out(answers[-1].strip())
            if is_last or len(answers) < 3 or not repeatable or commits != state.commits:
                raise
            yield refusal
        finally:
            steps.close()
        answers.pop()
        session.edits = dict(edits) if session.user == user else {}


def unless_command(steps: "Steps", typed: list[str]) -> "Steps":
    """Runs the steps, unless their first question is answered with a command. That is left in `typed`."""
    from flowcomp.console.arguments import is_command

    answer, first = None, True
    try:
        while True:
            said = steps.send(answer)
            answer = yield said
            if first and isinstance(said, Ask):
                first = False
                if is_command(answer):
                    typed.append(answer)
                    return
    except StopIteration:
        return
    finally:
        steps.close()
