"""The questions of `elicit`, at a terminal or from a pipe."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

from shopfront.errors import invalid
from shopfront.formats.messages import read_message, read_result, write_message
from shopfront.fronts.alternatives import plan_alternatives
from shopfront.preferences.elicitation import answered, elicit, undone
from shopfront.v1.elicitation_pb2 import Elicitation
from shopfront.v1.preference_pb2 import Choice
from shopfront_cli.files import emit
from shopfront_cli.terminal import counted, note, number, print_table, say
from shopfront_cli.views import show_consistency

if TYPE_CHECKING:
    from shopfront import Client

_CHOICES = {"a": Choice.CHOICE_FIRST, "b": Choice.CHOICE_SECOND, "=": Choice.CHOICE_EQUAL}
_PROMPTS = {
    "rmp": "Which is better? a, b, = for equal; u to undo, q to finish: ",
    "rbf": "Which is better, and by how much? a or b with 2 to 9 (3 moderately, 5 strongly, 9 extremely), as in a5;\n"
    "= for equal; u to undo, q to finish: ",
}


def _about(wanted: Elicitation, result_file: Path) -> Elicitation:
    result = read_result(result_file)
    wanted.criteria.extend([] if wanted.criteria else result.criteria)
    wanted.alternatives.extend(plan_alternatives(result, wanted.criteria))
    return wanted


def _resumed(saved: Elicitation, wanted: Elicitation, place: str) -> Elicitation:
    flags = {"model": "--model", "criteria": "--criteria", "around": "--around", "trial_count": "--trials"}
    given = dict(saved.ListFields())
    for field, value in wanted.ListFields():
        if field.name in flags and given.get(field) != value:
            raise invalid(place, f"these answers were given with another {flags[field.name]}. Keep new ones apart.")
    note(f"Resuming after {counted(len(saved.answers), 'answer')}.")
    return saved


class Local:
    def __init__(self, wanted: Elicitation, result_file: Path, file: Path | None) -> None:
        self._file = file
        if file and file.exists():
            saved = read_message(file, Elicitation)
            if saved.alternatives != _about(Elicitation(criteria=saved.criteria), result_file).alternatives:
                raise invalid(str(file), "these answers are about other plans. Choose another --state file.")
            self.state = elicit(_resumed(saved, wanted, str(file)))
        else:
            self.state = elicit(_about(wanted, result_file))

    def _keep(self, state: Elicitation) -> None:
        self.state = state
        if self._file:
            write_message(self._file, state)

    def answer(self, choice: Choice.ValueType, strength: int) -> None:
        self._keep(answered(self.state, self.state.question.number, choice, strength))

    def undo(self) -> None:
        self._keep(undone(self.state, len(self.state.answers)))


class Remote:
    def __init__(self, client: "Client", wanted: Elicitation, source: str) -> None:
        self._client = client
        if Path(source).exists():
            self.state = client.create_elicitation(_about(wanted, Path(source)))
        elif source.startswith("elicitations/"):
            self.state = _resumed(client.get_elicitation(source), wanted, source)
        else:
            wanted.run = source
            self.state = client.create_elicitation(wanted)
        note(f"The answers are kept in {self.state.name}.")

    def answer(self, choice: Choice.ValueType, strength: int) -> None:
        self.state = self._client.answer_question(self.state.name, self.state.question.number, choice, strength)

    def undo(self) -> None:
        self.state = self._client.undo_answer(self.state.name, len(self.state.answers))


def converse(dialogue: Local | Remote, most: int) -> Elicitation:
    while (state := dialogue.state).HasField("question") and state.question.number <= most:
        first, second = (
            (state.trials or state.alternatives)[index] for index in (state.question.first, state.question.second)
        )
        rows = zip(state.criteria, first.values, second.values, strict=True)
        say()
        print_table(
            [f"Question {state.question.number} of at most {most}", "a", "b", "lower in"],
            ([name, number(a), number(b), "a" if a < b else "b" if b < a else ""] for name, a, b in rows),
        )
        try:
            reply = input(_PROMPTS[state.model]).strip().lower()
        except (EOFError, KeyboardInterrupt):
            say()
            break
        if reply == "q":
            break
        if reply == "u" and state.answers:
            dialogue.undo()
        elif match := re.fullmatch(r"([ab=])\s*([1-9])?", reply):
            dialogue.answer(_CHOICES[match[1]], int(match[2] or 0))
        else:
            note("There is nothing to undo." if reply == "u" else "That is not one of the answers.")
    return dialogue.state


def conclude(state: Elicitation, output: Path) -> None:
    if not state.answers and state.HasField("question"):
        raise invalid("", "no question was answered, so there is no preference to write.")
    if emit(state.inference.preference, output):
        best = state.alternatives[state.recommended]
        values = ", ".join(f"{name} {number(value)}" for name, value in zip(state.criteria, best.values, strict=True))
        say()
        say(f"After {counted(len(state.answers), 'answer')}, the recommendation is {best.label}: {values}.")
        if unfitted := state.inference.unfitted_answers:
            say(f"The model does not agree with your answers to questions {', '.join(str(n + 1) for n in unfitted)}.")
        if state.inference.HasField("consistency"):
            show_consistency(state.inference.consistency)
        say(f"Use it with --preference {output}.")
